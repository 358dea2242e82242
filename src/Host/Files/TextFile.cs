using System.Text;
using System.Text.Json;

namespace Twinwire.Host;

/// <summary>Reads text as editors save it: with or without a byte-order mark, in UTF-8, 16 or 32, with any line ends.</summary>
internal static class TextFile
{
    public const int MaxBytes = 32 * 1024 * 1024;

    // UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(false, true, true), new UTF32Encoding(true, true, true), new UTF8Encoding(true, true),
        new UnicodeEncoding(false, true, true), new UnicodeEncoding(true, true, true),
    ];

    /// <param name="path">The file.</param>
    /// <param name="setting">The flag or key that named it.</param>
    public static string Read(string path, string setting)
    {
        try
        {
            return Directory.Exists(path) ? throw new MistakeException($"{setting}: {path} is a folder. Give a file.")
                : new FileInfo(path).Length > MaxBytes ? throw new MistakeException($"{setting}: {path} exceeds 32 MiB.")
                : Decode(File.ReadAllBytes(path), path);
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new MistakeException($"{setting}: there is no file {path}.");
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new MistakeException($"{setting}: cannot read {path}. {exception.Message}");
        }
    }

    public static string Decode(byte[] bytes, string name)
    {
        var marked = Array.Find(Marked, each => bytes.AsSpan().StartsWith(each.Preamble));
        var encoding = marked ?? bytes switch
        {
            [_, 0, 0, 0, ..] => Marked[0],
            [0, 0, 0, _, ..] => Marked[1],
            [_, 0, ..] => Marked[3],
            [0, _, ..] => Marked[4],
            _ => Marked[2],
        };
        try
        {
            return encoding.GetString(bytes).TrimStart('\uFEFF')
                .Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        }
        catch (DecoderFallbackException exception)
        {
            var before =
                Encoding.GetEncoding(encoding.CodePage).GetString(bytes, 0, Math.Clamp(exception.Index, 0, bytes.Length));
            throw new MistakeException(
                $"{name}, line {before.Count('\n') + 1}: this is not valid {encoding.WebName}. Save the file as UTF-8.");
        }
    }

    public static MistakeException SyntaxMistake(string name, JsonException exception)
    {
        // The reader quotes all that follows a bad literal, secrets included.
        var cause = exception.Message.Contains("JSON literal", StringComparison.Ordinal)
            ? "A word has no double quotes around it."
            : exception.Message.Split(" LineNumber:")[0];
        return new MistakeException($"{name}, line {exception.LineNumber + 1}: this is not valid JSON. {cause}");
    }
}
