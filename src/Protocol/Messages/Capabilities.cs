namespace Twinwire.Protocol;

/// <summary>The optional parts of the protocol that a client accepts.</summary>
[Flags]
public enum Capabilities
{
    /// <summary>One message per frame, with whole bodies.</summary>
    None = 0,

    /// <summary>A frame may hold an array of messages.</summary>
    Batch = 1,

    /// <summary>A snapshot may arrive as RFC 6902 operations.</summary>
    Patch = 2,

    /// <summary>A large or binary result may be left for the client to read over HTTP.</summary>
    Fetch = 4,
}
