namespace Twinwire.Options;

internal static class Arguments
{
    /// <summary>A parameter of type object accepts a misplaced token without complaint from the compiler.</summary>
    public static object NotAToken(object data) => data is CancellationToken
        ? throw new ArgumentException("A CancellationToken was passed as data. Leave it out, or name it if the method takes one.")
        : data;
}
