using System.Buffers;
using System.Globalization;
using System.Text;

namespace Twinwire.Protocol;

/// <summary>
/// Converts the inside of JSON strings. The framework's reader and writer refuse half a surrogate pair, which JSON allows
/// and JavaScript produces whenever it cuts a string through an emoji.
/// </summary>
internal static class JsonStrings
{
    /// <summary>Decodes the bytes between the quotes of a valid string.</summary>
    public static string Unescape(ReadOnlySpan<byte> written)
    {
        if (!written.Contains((byte)'\\'))
        {
            return Encoding.UTF8.GetString(written);
        }

        using var text = new Scratch<char>(written.Length);
        var length = 0;
        while (written.IndexOf((byte)'\\') is var plain and >= 0)
        {
            length += Encoding.UTF8.GetChars(written[..plain], text.Span[length..]);
            text[length++] = ReadEscape(written[plain..], out var escapeLength);
            written = written[(plain + escapeLength)..];
        }

        length += Encoding.UTF8.GetChars(written, text.Span[length..]);
        return new string(text.Span[..length]);
    }

    /// <summary>Decodes the valid escape at the start of a span.</summary>
    public static char ReadEscape(ReadOnlySpan<byte> written, out int length)
    {
        length = written[1] == 'u' ? 6 : 2;
        return (char)written[1] switch
        {
            'u' => (char)ushort.Parse(written[2..6], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture),
            'b' => '\b',
            'f' => '\f',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            var itself => itself,
        };
    }

    /// <summary>Whether the bytes between the quotes of a valid string escape a surrogate without its partner.</summary>
    public static bool HasHalfAPair(ReadOnlySpan<byte> written)
    {
        var wantsLow = false;
        while (written.IndexOf((byte)'\\') is var plain and >= 0)
        {
            var character = ReadEscape(written[plain..], out var length);
            if (wantsLow != char.IsLowSurrogate(character) || (wantsLow && plain > 0))
            {
                return true;
            }

            wantsLow = char.IsHighSurrogate(character);
            written = written[(plain + length)..];
        }

        return wantsLow;
    }

    /// <summary>Encodes text to stand between quotes, escaping only what must be and as briefly as possible.</summary>
    public static byte[] Escape(ReadOnlySpan<char> text)
    {
        var written = new StringBuilder(text.Length);
        while (!text.IsEmpty)
        {
            var isWhole = Rune.DecodeFromUtf16(text, out _, out var length) == OperationStatus.Done;
            if ("\"\\\b\f\n\r\t".IndexOf(text[0], StringComparison.Ordinal) is var named and >= 0)
            {
                written.Append('\\').Append("\"\\bfnrt"[named]);
            }
            else if (isWhole && text[0] >= ' ')
            {
                written.Append(text[..length]);
            }
            else
            {
                written.Append(CultureInfo.InvariantCulture, $"\\u{(int)text[0]:x4}");
            }

            text = text[length..];
        }

        return Encoding.UTF8.GetBytes(written.ToString());
    }
}
