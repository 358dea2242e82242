namespace Twinwire.Host;

/// <summary>A mistake in what the user gave. The message is one line that names its place, and never holds a secret.</summary>
internal sealed class MistakeException(string message)
    : Exception(string.Concat(message.Select(letter => char.IsControl(letter) ? ' ' : letter)));
