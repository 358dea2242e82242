using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>The latest <c>fetch</c> announcement and the patches since, kept while a download runs.</summary>
internal sealed class Backlog
{
    private const int MaxPatchBytes = 1024 * 1024;
    private const int MaxPatches = 256;

    private readonly List<Message> _messages = [];
    private int _bytes;
    private bool _overflowed;

    public void Add(Message message)
    {
        if (message.Fetch == true)
        {
            _messages.Clear();
            (_bytes, _overflowed) = (0, false);
        }

        _bytes += _overflowed ? 0 : message.Patch.Length;
        _overflowed |= _bytes > MaxPatchBytes || _messages.Count > MaxPatches;
        if (_overflowed)
        {
            _messages.Clear();
        }
        else
        {
            _messages.Add(message);
        }
    }

    /// <summary>Gets the patches that lead from a value to the server's latest, or null if they are not all here.</summary>
    public List<Message>? After(string? etag) =>
        _messages.FindLastIndex(message => message.ETag == etag) is >= 0 and var index ? _messages[(index + 1)..] : null;
}
