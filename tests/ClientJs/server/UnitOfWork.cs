namespace Twinwire.JsTestServer;

/// <summary>A scoped, disposable service, as a <c>DbContext</c> is.</summary>
internal sealed class UnitOfWork(Probes probes) : IDisposable
{
    public Guid Id { get; } = Guid.NewGuid();

    public void Dispose() => probes.Raise("disposed-scopes");
}
