using System.Diagnostics;
using Microsoft.AspNetCore.Http.Features;

namespace Twinwire.Diagnostics;

/// <summary>
/// Hosting traces only real HTTP requests, so an in-process one gets its activity here, under the same conditions. The
/// optional services are hosting's own, which a worker lacks.
/// </summary>
internal sealed class RequestTracing(
    ILoggerFactory loggers,
    ActivitySource? hostingSource = null,
    DiagnosticListener? hostingEvents = null,
    DistributedContextPropagator? propagator = null)
{
    private const string HostingActivity = "Microsoft.AspNetCore.Hosting.HttpRequestIn";
    private const string ExceptionEvent = "Microsoft.AspNetCore.Diagnostics.UnhandledException";

    private static readonly ActivitySource Source = new("Twinwire");

    private readonly ILogger _hostingLogger = loggers.CreateLogger("Microsoft.AspNetCore.Hosting.Diagnostics");
    private readonly DistributedContextPropagator _propagator = propagator ?? DistributedContextPropagator.Current;

    public static void Describe(Activity activity, RequestPurpose purpose, RequestFacts facts)
    {
        var verb = purpose switch
        {
            RequestPurpose.Subscribe => "SNAPSHOT",
            RequestPurpose.Refresh => "REFRESH",
            RequestPurpose.Identify => "IDENTIFY",
            _ => facts.Method == Tags.Other ? "HTTP" : facts.Method,
        };
        activity.DisplayName = facts.Route is null ? verb : $"{verb} {facts.Route}";
        activity.SetTag(Tags.Method, facts.Method).SetTag(Tags.Route, facts.Route).SetTag(Tags.Status, facts.Status);
        if (facts.Error is not null)
        {
            activity.SetTag(Tags.Error, facts.Error).SetStatus(ActivityStatusCode.Error);
        }
    }

    public Activity? Start(RequestPurpose purpose, IHeaderDictionary headers)
    {
        // With only ASP.NET Core's instrumentation on, what a client asks for must still be exported. Otherwise the spans
        // of its handler would hang from a parent that no backend ever sees.
        var isAskedFor = purpose is RequestPurpose.Call or RequestPurpose.Subscribe or RequestPurpose.Forward;
        var source = Source.HasListeners() ? Source : isAskedFor && hostingSource?.HasListeners() == true ? hostingSource : null;
        var isWantedAnyway = _hostingLogger.IsEnabled(LogLevel.Critical) || hostingEvents?.IsEnabled() == true;
        if (source is null && !isWantedAnyway)
        {
            return null;
        }

        _propagator.ExtractTraceIdAndState(headers, ReadHeader, out var parentId, out var state);
        var hasParent = ActivityContext.TryParse(parentId, state, isRemote: true, out var parent);
        var name = source == hostingSource ? HostingActivity : "Twinwire.Request";
        var activity = source?.CreateActivity(name, isAskedFor ? ActivityKind.Server : ActivityKind.Internal, parent);
        if (activity is null && isWantedAnyway)
        {
            activity = new Activity(name) { IsAllDataRequested = false };
            if (hasParent)
            {
                activity.SetParentId(parentId!).TraceStateString = state;
            }
        }

        foreach (var (key, value) in _propagator.ExtractBaggage(headers, ReadHeader) ?? [])
        {
            activity?.AddBaggage(key, value);
        }

        return activity?.Start();
    }

    /// <summary>Hosting never sees an exception that the gateway answers, so all who listen to hosting are told here.</summary>
    public void NoteAnswered(HttpContext context, Exception exception)
    {
        var type = exception.GetType().FullName;
        context.Features.Set(new AnsweredException(exception));
        context.Features.Get<IHttpActivityFeature>()?.Activity?.SetTag(Tags.Error, type).SetStatus(ActivityStatusCode.Error);
        if (context.Features.Get<IHttpMetricsTagsFeature>()?.Tags is { } tags && tags.All(tag => tag.Key != Tags.Error))
        {
            tags.Add(new(Tags.Error, type));
        }

        if (hostingEvents?.IsEnabled(ExceptionEvent) == true)
        {
            hostingEvents.Write(ExceptionEvent, new { httpContext = context, exception });
        }
    }

    private static void ReadHeader(object? headers, string name, out string? value, out IEnumerable<string>? values) =>
        (value, values) = (((IHeaderDictionary)headers!)[name], null);
}
