using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;
using Twinwire.Outgoing;

namespace Twinwire.Dispatch;

/// <summary>The response side of one in-process request. It starts, freezes and runs its callbacks as Kestrel's does.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The stream holds nothing to release.")]
internal sealed class InProcessResponse : IHttpResponseFeature, IHttpResponseBodyFeature
{
    private readonly IHttpBodyControlFeature _control;
    private Stack<(Func<object, Task> Callback, object State)>? _starting;
    private Stack<(Func<object, Task> Callback, object State)>? _completed;
    private int _status = StatusCodes.Status200OK;
    private Stream? _stream;

    public InProcessResponse(InProcessRequest request, ResponseLimits limits, ByteBudget? budget)
    {
        _control = request;
        IsHead = HttpMethods.IsHead(request.Method);
        Buffer = new ResponseBuffer(this, request.Lifetime, limits, budget);
    }

    public ResponseBuffer Buffer { get; }

    public bool IsHead { get; }

    public bool HasBody => !IsHead && StatusCode
        is not (StatusCodes.Status204NoContent or StatusCodes.Status205ResetContent or StatusCodes.Status304NotModified);

    /// <summary>A last word on the finished response, for headers that depend on the whole body.</summary>
    public Func<DispatchResult, DispatchResult>? Rewrite { get; set; }

    /// <summary>Set by an endpoint that HTTP cannot reach, so that its client is never sent there for a large result.</summary>
    public bool StaysOnSocket { get; set; }

    public int StatusCode
    {
        get => _status;
        set => _status = HasStarted ? throw AlreadyStarted(nameof(StatusCode)) : value;
    }

    public string? ReasonPhrase { get; set; }

    public IHeaderDictionary Headers { get; set; } = new HeaderList();

    public bool HasStarted { get; private set; }

    public Stream Stream => _stream ??= new ResponseStream(Buffer, _control);

    public PipeWriter Writer => Buffer;

    Stream IHttpResponseFeature.Body
    {
        get => Stream;
        set => _stream = value;
    }

    public void OnStarting(Func<object, Task> callback, object state) =>
        (HasStarted ? throw AlreadyStarted(nameof(OnStarting)) : _starting ??= new()).Push((callback, state));

    public void OnCompleted(Func<object, Task> callback, object state) => (_completed ??= new()).Push((callback, state));

    public Task StartAsync(CancellationToken cancellationToken = default)
    {
        if (_starting is { Count: > 0 })
        {
            return RunStartingAsync(_starting);
        }

        HasStarted = true;
        (Headers as HeaderList)?.IsReadOnly = true;
        return Task.CompletedTask;
    }

    public async Task CompleteAsync()
    {
        await StartAsync();
        Buffer.Complete();
    }

    /// <summary>Hands out the <c>OnCompleted</c> callbacks, last registered first. One of them disposes the DI scope.</summary>
    public bool TryTakeCompleted(out (Func<object, Task> Callback, object State) next)
    {
        next = default;
        return _completed is not null && _completed.TryPop(out next);
    }

    public Task SendFileAsync(string path, long offset, long? count, CancellationToken cancellationToken = default) =>
        SendFileFallback.SendFileAsync(Stream, path, offset, count, cancellationToken);

    public void DisableBuffering()
    {
    }

    private async Task RunStartingAsync(Stack<(Func<object, Task> Callback, object State)> callbacks)
    {
        while (callbacks.TryPop(out var next))
        {
            await next.Callback(next.State);
        }

        await StartAsync();
    }

    private static InvalidOperationException AlreadyStarted(string member) =>
        new($"{member} cannot be set because the response has already started.");
}
