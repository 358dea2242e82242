namespace Twinwire.Diagnostics;

/// <summary>Attribute names, from OpenTelemetry's conventions where those have one.</summary>
internal static class Tags
{
    public const string Method = "http.request.method";
    public const string Route = "http.route";
    public const string Status = "http.response.status_code";
    public const string Error = "error.type";
    public const string Wire = "twinwire.wire";
    public const string Read = "twinwire.read";
    public const string Reason = "twinwire.reason";
    public const string CloseCode = "twinwire.close_code";

    /// <summary>Stands for any value that a client made up.</summary>
    public const string Other = "_OTHER";
}
