namespace Twinwire.Snapshots;

internal interface ITopicListener
{
    /// <summary>Runs under the index's lock, so it only takes note. It may be called more than once for one trigger.</summary>
    void OnTrigger(Trigger trigger);
}
