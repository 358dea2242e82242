using System.Text.Unicode;

namespace Compare;

/// <summary>Stands for the JSON of <see cref="Note.For"/> in an interpolated string.</summary>
internal readonly struct NoteJson(int seq) : IUtf8SpanFormattable
{
    public bool TryFormat(
        Span<byte> utf8Destination, out int bytesWritten, ReadOnlySpan<char> format, IFormatProvider? provider) =>
        Utf8.TryWrite(utf8Destination, provider, $$"""{"seq":{{seq}},"text":"{{Note.UsualText}}"}""", out bytesWritten);
}
