using Twinwire.Client;

namespace Twinwire;

/// <summary>A connection that the server has welcomed.</summary>
public sealed class ConnectedInfo
{
    private readonly Reply _welcome;
    private readonly BodySerializer _serializer;

    internal ConnectedInfo(string id, bool isReconnect, Reply welcome, BodySerializer serializer) =>
        (Id, IsReconnect, _welcome, _serializer) = (id, isReconnect, welcome, serializer);

    /// <summary>The id by which the server knows the connection. Each one has a new id.</summary>
    public string Id { get; }

    /// <summary>Whether this user has been connected before, so that events may have been missed since.</summary>
    public bool IsReconnect { get; }

    /// <summary>Reads the data that the server's connected hook gave, or gives the type's default if there is none.</summary>
    /// <exception cref="GatewayException">The data cannot be read as this type.</exception>
    public T? GetWelcome<T>() => _serializer.ValueReaderOf<T>()(_welcome);
}
