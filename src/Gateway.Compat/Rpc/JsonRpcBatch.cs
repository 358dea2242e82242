using System.Buffers;

namespace Twinwire.Compat;

/// <summary>The responses to one batch, which leave together once the last is there.</summary>
internal sealed class JsonRpcBatch
{
    private readonly List<byte[]> _responses = [];
    private int _expected;

    public long Bytes { get; private set; }

    public bool IsComplete => _responses.Count == _expected;

    public void Expect() => _expected++;

    public void Add(ReadOnlyMemory<byte> response)
    {
        _responses.Add(response.ToArray());
        Bytes += response.Length;
    }

    public void WriteTo(IBufferWriter<byte> frame)
    {
        for (var i = 0; i < _responses.Count; i++)
        {
            frame.Write(i == 0 ? "["u8 : ","u8);
            frame.Write(_responses[i]);
        }

        frame.Write("]"u8);
    }
}
