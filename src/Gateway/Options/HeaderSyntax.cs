using System.Buffers;

namespace Twinwire.Options;

/// <summary>What HTTP can carry in a header.</summary>
internal static class HeaderSyntax
{
    private static readonly SearchValues<char> NameCharacters =
        SearchValues.Create("!#$%&'*+-.^_`|~0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz");

    private static readonly SearchValues<char> ControlsButTab =
        SearchValues.Create([.. Enumerable.Range(0, ' ').Append(0x7f).Where(code => code != '\t').Select(code => (char)code)]);

    public static bool IsName(ReadOnlySpan<char> text) => !text.IsEmpty && !text.ContainsAnyExcept(NameCharacters);

    public static bool IsValue(ReadOnlySpan<char> text) => !text.ContainsAny(ControlsButTab);
}
