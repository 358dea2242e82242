namespace Twinwire.Protocol;

/// <summary>An object's members, in order and by name. Of a repeated name the last value counts, as in JavaScript.</summary>
internal sealed class MemberTable
{
    private readonly Dictionary<string, LinkedListNode<Member>> _byName = [];
    private readonly LinkedList<Member> _inOrder = [];

    public MemberTable(JsonSlice source)
    {
        foreach (var member in source)
        {
            Set(JsonStrings.Unescape(member.Name.Span), new Draft(member), member.Name);
        }
    }

    public IReadOnlyCollection<Member> InOrder => _inOrder;

    public Draft? Find(string name) => _byName.GetValueOrDefault(name)?.Value.Value;

    public void Set(string name, Draft value, ReadOnlyMemory<byte>? writtenName = null)
    {
        if (_byName.TryGetValue(name, out var node))
        {
            node.Value = node.Value with { Value = value };
        }
        else
        {
            _byName[name] = _inOrder.AddLast(new Member(name, writtenName ?? JsonStrings.Escape(name), value));
        }
    }

    public Draft? Remove(string name)
    {
        if (!_byName.Remove(name, out var node))
        {
            return null;
        }

        _inOrder.Remove(node);
        return node.Value.Value;
    }

    internal readonly record struct Member(string Name, ReadOnlyMemory<byte> WrittenName, Draft Value);
}
