namespace Twinwire.Host;

/// <summary>The last good configuration. A request reads it once, and keeps what it got.</summary>
internal sealed class CurrentSettings(Settings first)
{
    private volatile Settings _value = first;

    public event Action? Changed;

    public Settings Value => _value;

    public void Replace(Settings next)
    {
        _value = next with { Server = _value.Server };
        Changed?.Invoke();
    }
}
