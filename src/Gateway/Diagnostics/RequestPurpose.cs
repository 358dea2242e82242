namespace Twinwire.Diagnostics;

/// <summary>Why an in-process request runs, which decides how it is traced and measured.</summary>
internal enum RequestPurpose
{
    Call,

    /// <summary>A subscription's read, until it has had a value.</summary>
    Subscribe,
    Refresh,

    /// <summary>The gateway asks the application whom some credentials stand for.</summary>
    Identify,

    /// <summary>A call that came inside an HTTP request, which is measured in its place.</summary>
    Forward,
}
