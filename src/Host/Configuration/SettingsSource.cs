using System.Collections;

namespace Twinwire.Host;

/// <summary>Merges the config file, the environment and the flags. Each overrides those before it.</summary>
internal sealed class SettingsSource
{
    private const string Prefix = "TWINWIRE_";
    private const string ConfigKey = "config";

    private readonly List<(string[] Keys, Setting Value)> _overrides = [];
    private readonly Setting? _config;

    public SettingsSource(IDictionary environment, IReadOnlyDictionary<string, Setting> flags)
    {
        var known = SettingsReader.Keys.Append(ConfigKey).Select(Setting.Normalize).ToHashSet();
        foreach (var name in environment.Keys.Cast<string>().Order(StringComparer.Ordinal))
        {
            if (name.StartsWith(Prefix, StringComparison.OrdinalIgnoreCase) && environment[name] is string { Length: > 0 } value)
            {
                var keys = name[Prefix.Length..].Split("__");
                if (known.Contains(Setting.Normalize(keys[0])))
                {
                    _overrides.Add((keys, new Setting(name, value)));
                }
                else
                {
                    UnknownVariables.Add(name);
                }
            }
        }

        _overrides.AddRange(flags.Select(flag => (new[] { flag.Key }, flag.Value)));
        _config = _overrides.FindLast(IsConfig).Value;
        _overrides.RemoveAll(IsConfig);

        static bool IsConfig((string[] Keys, Setting) given) =>
            given.Keys[0].Equals(ConfigKey, StringComparison.OrdinalIgnoreCase);
    }

    public string? File => _config?.Text();

    /// <summary>These are no mistake: Kubernetes and Docker invent such names for a service that is called twinwire.</summary>
    public List<string> UnknownVariables { get; } = [];

    /// <summary>The text of the config file, if there is one.</summary>
    public string? ReadFile() => _config is null ? null : TextFile.Read(_config.Text(), _config.Place);

    public Settings Load(string? fileText)
    {
        var root = fileText is null ? new Setting("") : ConfigFile.Parse(File!, fileText);
        _overrides.ForEach(given => root.Override(given.Keys, given.Value));
        return SettingsReader.Read(root);
    }
}
