namespace Twinwire.Snapshots;

/// <summary>Is told of each trigger that one write causes, those that its handler makes by itself included.</summary>
internal interface ITriggerWitness
{
    private static readonly AsyncLocal<ITriggerWitness?> Ambient = new();

    /// <summary>The witness of the write in progress, if it has one.</summary>
    static ITriggerWitness? Current
    {
        get => Ambient.Value;
        set => Ambient.Value = value;
    }

    void Note(Trigger trigger);
}
