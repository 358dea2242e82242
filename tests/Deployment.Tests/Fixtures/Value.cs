namespace Twinwire.Deployment.Tests;

internal sealed record Value(int N, string Padding = "")
{
    /// <summary>Too large for the socket, and too unlike the others for a patch.</summary>
    public static Value Large(int n, int length = 100_000) => new(n, new string((char)('a' + n), length));
}
