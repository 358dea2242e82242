using System.Globalization;

namespace Twinwire.Protocol;

/// <summary>Reads RFC 6901 pointers.</summary>
internal static class JsonPointer
{
    /// <summary>Gets a pointer's decoded tokens, or null if the value is no pointer.</summary>
    public static string[]? Read(JsonSlice? value)
    {
        if (value is not { IsString: true } written)
        {
            return null;
        }

        var pointer = written.GetString();
        var text = pointer.AsSpan();
        if (text is not ([] or ['/', ..]) || text.Count('~') != text.Count("~0") + text.Count("~1"))
        {
            return null;
        }

        var tokens = pointer.Split('/')[1..];
        foreach (ref var token in tokens.AsSpan())
        {
            // In this order, so that "~01" becomes "~1" and not "/".
            token = token.Replace("~1", "/", StringComparison.Ordinal).Replace("~0", "~", StringComparison.Ordinal);
        }

        return tokens;
    }

    /// <summary>Reads an array index below a bound: digits only, with no leading zero.</summary>
    public static bool TryReadIndex(string token, int bound, out int index) =>
        int.TryParse(token, NumberStyles.None, CultureInfo.InvariantCulture, out index)
        && index < bound
        && token is not (['0', _, ..] or [.., '\0']);
}
