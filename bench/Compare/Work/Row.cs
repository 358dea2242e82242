namespace Compare;

public sealed record Row(int Id, string Title, bool Done, string Owner, int Version);
