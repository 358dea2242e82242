using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Messaging;

/// <summary>
/// Sends the items of an <see cref="IAsyncEnumerable{T}"/> one by one, in place of the JSON array that HTTP gets.
/// </summary>
internal sealed class ItemStream(object items, Type itemType, int? status, JsonSerializerOptions? json) : IResult
{
    private static readonly ConcurrentDictionary<Type, Type?> ItemTypes = new();
    private static readonly MethodInfo Pump =
        typeof(ItemStream).GetMethod(nameof(PumpAsync), BindingFlags.NonPublic | BindingFlags.Instance)!;

    public static bool IsWanted(HttpContext context) => context.Features.Get<ICallChannel>()?.Credit is not null;

    /// <summary>The stream for a handler's value, or null if the value is not one.</summary>
    public static ItemStream? For(object? value, int? status, JsonSerializerOptions? json = null) =>
        value is not null && status is null or (>= 200 and < 300) && ItemTypeOf(value.GetType()) is { } itemType
            ? new ItemStream(value, itemType, status, json)
            : null;

    public static Type? ItemTypeOf(Type type) => ItemTypes.GetOrAdd(type, static key => key.GetInterfaces().Append(key)
        .FirstOrDefault(each => each.IsGenericType && each.GetGenericTypeDefinition() == typeof(IAsyncEnumerable<>))
        ?.GenericTypeArguments[0]);

    public Task ExecuteAsync(HttpContext httpContext) => (Task)Pump.MakeGenericMethod(itemType).Invoke(this, [httpContext])!;

    private async Task PumpAsync<T>(HttpContext context)
    {
        var call = context.Features.Get<ICallChannel>()!;
        var services = context.RequestServices.GetRequiredService<MessagingServices>();
        var cancellation = context.RequestAborted;
        context.Response.StatusCode = status ?? context.Response.StatusCode;

        // Each item is made before its credit is taken, so a stream whose items used the credit up exactly can still end.
        await foreach (var item in ((IAsyncEnumerable<T>)items).WithCancellation(cancellation))
        {
            await call.Credit!.TakeAsync(cancellation);
            await call.Budget.WaitToStreamAsync(cancellation);
            var body = JsonSerializer.SerializeToUtf8Bytes(item, json ?? services.Json);
            call.Send(body.Length <= services.Options.MaxReplyBytes
                ? new Message { Type = MessageType.Item, Id = call.Id, Body = body }
                : throw new ProblemException(KnownProblems.BodyTooLarge(services.Options.MaxReplyBytes)));
        }
    }
}
