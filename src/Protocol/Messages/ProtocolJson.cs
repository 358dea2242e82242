using System.Text.Json.Serialization;

namespace Twinwire.Protocol;

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ConnectionLimits))]
internal sealed partial class ProtocolJson : JsonSerializerContext;
