namespace Chaos;

/// <summary>What one client is to do.</summary>
/// <param name="Name">The prefix of its writes' names.</param>
/// <param name="Url">The gateway, through a relay.</param>
/// <param name="Watch">The bucket's path that it subscribes to.</param>
/// <param name="Writes">Its writes, one after another.</param>
internal sealed record ClientPlan(string Name, string Url, string Watch, PlannedWrite[] Writes);

internal sealed record PlannedWrite(int Bucket, int PauseMs, bool ByHttp);

/// <summary>What a client was told about one write.</summary>
/// <param name="Name">The write's name.</param>
/// <param name="Outcome"><c>acknowledged</c>, <c>unknown</c>, <c>not sent</c>, or the text of an unexpected error.</param>
/// <param name="Id">The row that the reply named.</param>
/// <param name="Resent">Whether the reply came to a re-send.</param>
internal sealed record WriteResult(string Name, string Outcome, long Id = 0, bool Resent = false);

/// <summary>What a client holds now, and how often its count has fallen.</summary>
internal sealed record ClientView(string Watch, Bucket? Value, bool Stale, int? Online, int Backwards);
