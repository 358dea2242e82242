namespace Twinwire.Host;

/// <summary>
/// One value, list or section of the settings as they were given, before they have a meaning. It remembers where it came from,
/// so that a mistake can name the line, variable or flag.
/// </summary>
/// <param name="place">How a message names it, such as <c>--poll</c> or <c>twinwire.json, line 4: "poll"</c>.</param>
/// <param name="text">Its value, unless it is a list or a section.</param>
internal sealed class Setting(string place, string? text = null)
{
    private readonly OrderedDictionary<string, Setting> _members = [];

    public string Place => place;

    public string? Value => text;

    /// <summary>A list is a section whose keys are numbers, which is how an environment variable names an item.</summary>
    public bool IsList { get; init; }

    /// <summary>Null counts as not given.</summary>
    public bool IsNull { get; init; }

    /// <summary>The folder that a relative path in it starts from.</summary>
    public string Folder { get; init; } = "";

    /// <summary>Keys compare without case, dashes and underscores, so that every source can spell them in its own way.</summary>
    public static string Normalize(string key) => string.Concat(key.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    public static bool AreEqual(Setting? one, Setting? other) => one is null || other is null
        ? one == other
        : one.Value == other.Value && one._members.Count == other._members.Count
            && one._members.All(member => AreEqual(member.Value, other._members.GetValueOrDefault(member.Key)));

    public MistakeException Mistake(string cause) => new($"{place} {cause}");

    public bool TryAdd(string key, Setting member) => _members.TryAdd(Normalize(key), member);

    /// <summary>Puts a value in place of whatever is at a path of keys.</summary>
    public void Override(ReadOnlySpan<string> keys, Setting value)
    {
        var key = Normalize(keys[0]);
        if (keys.Length == 1)
        {
            _members[key] = value;
            return;
        }

        if (_members.GetValueOrDefault(key) is not { Value: null } section)
        {
            _members[key] = section = new Setting(value.Place) { IsList = int.TryParse(keys[1], out _) };
        }

        section.Override(keys[1..], value);
    }

    public T Section<T>(string[] keys, Func<Setting, T> read) => read(Section(keys));

    /// <summary>Checks that this is a section, with no key but those listed.</summary>
    public Setting Section(string[] keys)
    {
        if (text is not null || IsList)
        {
            throw Mistake($"must be an object, with keys such as \"{keys[0]}\".");
        }

        var known = keys.Select(Normalize).ToHashSet();
        if (_members.FirstOrDefault(member => !known.Contains(member.Key)) is { Value: { } unknown } stray)
        {
            var near = Spelling.Nearest(stray.Key, keys);
            var hint = near is null ? $"The keys here are {string.Join(", ", keys)}." : $"Did you mean \"{near}\"?";
            throw unknown.Mistake($"is not a known key. {hint}");
        }

        return this;
    }

    public Setting? this[string key] => _members.GetValueOrDefault(Normalize(key)) is { IsNull: false } given ? given : null;

    /// <summary>The items of a list. One text counts as a list too, separated by commas or semicolons.</summary>
    public IEnumerable<Setting> Items() =>
        text?.Split([',', ';'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Select(part => new Setting(place, part) { Folder = Folder })
        ?? (IsList && _members.Keys.All(key => int.TryParse(key, out _))
            ? _members.OrderBy(member => int.Parse(member.Key, provider: null)).Select(member => member.Value)
                .Where(item => !item.IsNull)
            : throw Mistake("must be a list, in [ ]."));
}
