using System.Reflection;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Mvc.Filters;

namespace Twinwire.Messaging;

/// <summary>
/// Catches a handler's <see cref="IAsyncEnumerable{T}"/> before it is serialized, for a caller that asked for a stream.
/// Cutting up the serialized array would not do: the serializer reads far ahead, and loses what it holds on an exception.
/// </summary>
internal sealed class StreamFilters : IResultFilter, IOrderedFilter
{
    /// <summary>Last, so that the application's own result filters see the action's result.</summary>
    public int Order => int.MaxValue;

    /// <summary>For minimal APIs. Only a handler whose type declares a stream gets a filter.</summary>
    public static void Attach(EndpointBuilder endpoint)
    {
        if (IsMissingFrom(endpoint.Metadata))
        {
            endpoint.Metadata.Add(new Attached());
            endpoint.FilterFactories.Add((_, next) =>
                invocation => ItemStream.IsWanted(invocation.HttpContext) ? ReplaceAsync(next(invocation)) : next(invocation));
        }
    }

    public static bool IsMissingFrom(IEnumerable<object> metadata) =>
        metadata.OfType<MethodInfo>().Any(handler => DeclaresStream(handler.ReturnType)) && !metadata.OfType<Attached>().Any();

    /// <summary>For controllers, which have JSON settings of their own.</summary>
    public void OnResultExecuting(ResultExecutingContext context)
    {
        var http = context.HttpContext;
        if (ItemStream.IsWanted(http)
            && context.Result is ObjectResult result
            && ItemStream.For(result.Value, result.StatusCode, JsonOf(http)) is { } stream)
        {
            context.Result = new StreamAction(stream);
        }
    }

    public void OnResultExecuted(ResultExecutedContext context)
    {
    }

    private static JsonSerializerOptions JsonOf(HttpContext context) =>
        context.RequestServices.GetRequiredService<IOptions<JsonOptions>>().Value.JsonSerializerOptions;

    /// <summary>
    /// A bare <see cref="IResult"/> does not count. ASP.NET Core skips a handler that has filters once the status is an error,
    /// so a filter on all of those would silence an application's error page.
    /// </summary>
    private static bool DeclaresStream(Type type) =>
        ItemStream.ItemTypeOf(type) is not null || type.GenericTypeArguments.Any(DeclaresStream);

    private static async ValueTask<object?> ReplaceAsync(ValueTask<object?> handling)
    {
        var returned = await handling;
        var result = returned is INestedHttpResult union ? union.Result : returned;
        var value = result is IValueHttpResult wrapper ? wrapper.Value : result;
        return ItemStream.For(value, (result as IStatusCodeHttpResult)?.StatusCode) ?? returned;
    }

    private sealed class Attached;

    private sealed class StreamAction(ItemStream stream) : IActionResult
    {
        public Task ExecuteResultAsync(ActionContext context) => stream.ExecuteAsync(context.HttpContext);
    }
}
