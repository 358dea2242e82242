using System.Text.Json;
using Twinwire.Problems;
using Twinwire.Protocol;

namespace Twinwire.Formats;

/// <summary>One thing that a format made of a frame: a message to act on, one to refuse, or an answer of its own.</summary>
internal readonly record struct Arrival(Message Message, Problem? Problem, bool IsAnswer = false);

/// <summary>All that a format made of one frame. The usual single message needs no allocation.</summary>
internal struct Intake(int maxBodyDepth)
{
    private Arrival _first;
    private List<Arrival>? _rest;

    public readonly int MaxBodyDepth => maxBodyDepth;

    public int Count { get; private set; }

    public bool HasFault { get; private set; }

    public readonly Arrival this[int index] => index == 0 ? _first : _rest![index - 1];

    public static Intake Of(WireFormat format, ReadOnlySpan<byte> frame, int maxBodyDepth)
    {
        var intake = new Intake(maxBodyDepth);
        var input = new WireInput(ref intake);
        try
        {
            format.Read(frame, input);
        }
        catch (JsonException exception)
        {
            input.Refuse(
                new Message(),
                exception.BytePositionInLine is { } position
                    ? $"The message cannot be read at line {exception.LineNumber + 1}, byte {position + 1}."
                    : "The message cannot be read.");
        }

        return intake;
    }

    public void Add(Arrival arrival)
    {
        HasFault |= arrival.Problem is not null;
        if (Count++ == 0)
        {
            _first = arrival;
        }
        else
        {
            (_rest ??= []).Add(arrival);
        }
    }
}
