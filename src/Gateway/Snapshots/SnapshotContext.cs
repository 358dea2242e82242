using System.Reflection;
using System.Text.Json;
using Twinwire.Snapshots;

namespace Twinwire;

/// <summary>Tells a live handler why it is running. Take it as a parameter; it binds on a plain GET too.</summary>
public sealed class SnapshotContext : IBindableFromHttpContext<SnapshotContext>
{
    private readonly SnapshotRead? _read;
    private readonly PlainGet? _plain;

    private SnapshotContext(SnapshotRead? read, PlainGet? plain) => (_read, _plain) = (read, plain);

    /// <summary>Whether this read is for a subscription, rather than a plain GET.</summary>
    public bool IsSubscription => _read is not null;

    /// <summary>Whether the subscription has had a value before.</summary>
    public bool IsRefresh => _read?.IsRefresh == true;

    /// <summary>The topic whose trigger brought an extra to this read, or null if there is no extra.</summary>
    public string? ExtraTopic => _read?.Cause.Trigger?.Topics[0].ToString();

    static ValueTask<SnapshotContext?> IBindableFromHttpContext<SnapshotContext>.BindAsync(
        HttpContext context, ParameterInfo parameter) => new(Of(context));

    /// <summary>The context of a request, for code that cannot take it as a parameter.</summary>
    public static SnapshotContext Of(HttpContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        return new(context.Features.Get<SnapshotRead>(), context.Features.Get<PlainGet>());
    }

    /// <summary>
    /// The trigger's extra, or the default value if it had none. By returning it, a handler vouches that it is the current
    /// value and fit for this subscriber.
    /// </summary>
    public T? GetExtra<T>() =>
        _read?.Cause.Trigger?.Extra is { } extra ? JsonSerializer.Deserialize<T>(extra, _read.Json) : default;

    /// <summary>Makes this read's value the subscription's last. In a shared group it ends every member's.</summary>
    public void End() => _read?.IsLast = true;

    /// <summary>
    /// States, before the body is written, that this answer to a plain GET is nothing that a subscriber would be given, such as
    /// a file behind a proxy's route. It is then sent as it is written, and keeps its own <c>ETag</c> and <c>Cache-Control</c>.
    /// It does nothing in a subscription's read.
    /// </summary>
    public void PassThrough() => _plain?.PassesThrough = true;
}
