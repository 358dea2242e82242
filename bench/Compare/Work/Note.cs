namespace Compare;

/// <summary>The body of every call, reply and event.</summary>
public sealed record Note(int Seq, string Text)
{
    public const string UsualText = "Pick up milk on the way home";

    public static Note For(int seq) => new(seq, UsualText);
}
