namespace Board;

/// <summary>A finished export, which can be downloaded from <paramref name="Url"/>.</summary>
public sealed record Export(string Url, int Tasks);

public sealed record ExportProgress(int Written, int Total);
