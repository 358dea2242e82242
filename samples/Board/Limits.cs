namespace Board;

/// <summary>In characters.</summary>
internal static class Limits
{
    public const int Name = 40;
    public const int Title = 200;
    public const int Note = 2_500_000;
}
