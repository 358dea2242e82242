using Microsoft.OpenApi;

namespace Twinwire.OpenApi;

/// <summary>The constraints on a value and on everything inside it, by the names that a sender uses.</summary>
internal sealed class RuleTree
{
    private readonly Dictionary<string, RuleTree> _members = [];
    private RuleTree? _repeated;

    /// <summary>For a value that nothing validates. It is never added to.</summary>
    public static RuleTree None { get; } = new();

    public HashSet<Constraint> Constraints { get; } = [];

    public RuleTree? Items { get; private set; }

    /// <summary>In the tree of a whole request, whose members are its parameters and form fields: its JSON body.</summary>
    public RuleTree Body => field ??= new();

    /// <summary>The rules of a request's body, which the operation filter leaves for the document filters.</summary>
    public static RuleTree OfBody(OpenApiOperation operation) =>
        operation.Metadata?.TryGetValue(nameof(RuleTree), out var rules) == true ? (RuleTree)rules : None;

    public void AttachTo(OpenApiOperation operation) =>
        (operation.Metadata ??= new Dictionary<string, object>())[nameof(RuleTree)] = this;

    /// <summary>Finds a member's rules, even in a document that the application generates under another naming policy.</summary>
    public RuleTree Member(string name) =>
        _members.GetValueOrDefault(name)
        ?? _members.FirstOrDefault(member => Fold(member.Key) == Fold(name)).Value
        ?? _repeated?.Member(name)
        ?? None;

    /// <summary>An empty name is this value itself.</summary>
    public RuleTree AddMember(string name) =>
        name.Length == 0 ? this : _members.TryGetValue(name, out var member) ? member : _members[name] = new();

    public RuleTree AddItems() => Items ??= new();

    /// <summary>States that this value's members have the rules of a value that encloses it, which closes a cycle.</summary>
    public void Repeat(RuleTree outer) => _repeated = outer == this ? null : outer;

    private static string Fold(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();
}
