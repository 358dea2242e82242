namespace Twinwire.ClientDotNet.Tests;

/// <summary>
/// A number with padding that decides how it travels: steady padding is patched, and large scrambled padding is fetched.
/// </summary>
internal sealed record Counter(int Value, string Padding)
{
    public static Counter Steady(int value, int length) => new(value, Noise(0, length));

    public static Counter Scrambled(int value, int length) => new(value, Noise(value, length));

    private static string Noise(int seed, int length) => new(new Random(seed).GetItems<char>("abcdefghijklmnop", length));
}
