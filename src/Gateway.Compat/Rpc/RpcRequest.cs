namespace Twinwire.Compat;

/// <summary>A client's request that is owed a response.</summary>
/// <param name="Id">The id to answer under. Without a value it is JSON's null.</param>
/// <param name="Batch">The batch that the response is part of.</param>
/// <param name="ErrorCode">The JSON-RPC code, if the format itself found the request faulty.</param>
internal readonly record struct RpcRequest(MessageId Id, JsonRpcBatch? Batch = null, int? ErrorCode = null);
