namespace Twinwire.Connections;

/// <summary>Takes what a <see cref="SocketReader"/> reads. The bytes are only valid until a method returns.</summary>
internal interface IFrameHandler
{
    /// <summary>The next message is not read until the returned task completes.</summary>
    ValueTask OnMessageAsync(ReadOnlySpan<byte> frame);

    ValueTask OnTooLargeAsync(ReadOnlySpan<byte> beginning);

    ValueTask OnBinaryAsync();

    void OnFarTooLarge();
}
