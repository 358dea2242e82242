using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>What a registration asks of its subscription when it cannot go on.</summary>
internal interface IRegistrationOwner
{
    /// <summary>Replaces the registration. <c>misses</c> counts the downloads in a row that matched no announcement.</summary>
    void Rejoin(bool offerHeldValue, int misses);

    void OnEnded(Reply reply);
}

/// <summary>
/// One generation of a subscription: one id on one connection, and the download that runs for it. It follows "Snapshots" in
/// docs/protocol.md, under the scope's lock.
/// </summary>
internal sealed class Registration(
    SubscriptionServices services, Target target, Feed feed, SocketConnection connection, IRegistrationOwner owner, int misses)
    : IDisposable
{
    private Download? _download;
    private Reply? _end;
    private long _latestNews;
    private int _misses = misses;

    public MessageId Id { get; } = connection.NextId();

    /// <summary>Whether the server has answered, so that a change from now on is sure to be announced.</summary>
    public bool IsAnswered { get; private set; }

    public void Start(bool offerHeldValue)
    {
        feed.Expect();
        var etag = offerHeldValue ? feed.Value?.ETag : null;
        connection.Post(new Message { Type = MessageType.Subscribe, Id = Id, Path = target.Path, ETag = etag });
    }

    public void Receive(Message message)
    {
        if (message.Type == MessageType.End)
        {
            End(Reply.From(message));
            return;
        }

        IsAnswered = true;
        if (message.Stale)
        {
            feed.Fail(Reply.From(message).ToException($"The snapshot of {target}"), live: true);
            return;
        }

        _latestNews = feed.Expect();
        if (message.Fetch == true || (_download is not null && !message.Patch.IsEmpty))
        {
            (_download ??= StartDownload()).Backlog.Add(message);
        }
        else if (!message.Patch.IsEmpty)
        {
            Follow(feed.Value, [message]);
        }
        else if (message.Status != 304)
        {
            StopDownload();
            Follow(new HeldValue(Reply.From(message), message.ETag), []);
        }
        else if (_download is null)
        {
            Confirm(message.ETag);
        }
    }

    public void Dispose()
    {
        StopDownload();
        if (_end is null && connection.Lifetime.IsOpen)
        {
            connection.Post(new Message { Type = MessageType.Cancel, Id = Id });
        }
    }

    private void End(Reply reply)
    {
        _end = reply;

        // A handler that finishes may have announced its last value just before.
        if (_download is null || !reply.IsSuccess)
        {
            owner.OnEnded(reply);
        }
    }

    private void Confirm(string? etag)
    {
        if (feed.Value is { } held && (etag is null || etag == held.ETag))
        {
            Follow(held, []);
        }
        else
        {
            owner.Rejoin(offerHeldValue: true, 0);
        }
    }

    /// <summary>Applies patches to a value, and shows the result as the server's latest.</summary>
    private bool Follow(HeldValue? value, List<Message> patches)
    {
        foreach (var patch in patches)
        {
            var baseMatches = value is not null && value.ETag == patch.Base;
            if (!baseMatches || !JsonPatch.TryApply(value!.Reply.Body, patch.Patch, out var body))
            {
                owner.Rejoin(offerHeldValue: !baseMatches, 0);
                return false;
            }

            value = new HeldValue(value.Reply with { Status = patch.Status, Body = body }, patch.ETag);
        }

        _misses = 0;
        feed.Show(value!, _latestNews, live: true);
        return true;
    }

    private Download StartDownload()
    {
        // Without a pause, a body that differs at every read would be downloaded in a tight loop.
        var pause = TimeSpan.FromMilliseconds(Math.Clamp(_misses - 2, 0, 10) * 50);
        var download = new Download(services, target, feed);
        download.Start(pause, OnDownloaded, cause => feed.Fail(cause, live: true));
        return download;
    }

    private void OnDownloaded(HeldValue value, long began)
    {
        var patches = _download!.Backlog.After(value.ETag);
        StopDownload();

        // Shown first, so that it counts even where the patches turn out not to apply.
        feed.Show(value, patches is [] ? Math.Max(began, _latestNews) : began, live: true);
        if (patches is null && _end is null)
        {
            owner.Rejoin(offerHeldValue: true, _misses + 1);
        }
        else if ((patches is null || Follow(value, patches)) && _end is not null)
        {
            owner.OnEnded(_end);
        }
    }

    private void StopDownload()
    {
        _download?.Dispose();
        _download = null;
    }
}
