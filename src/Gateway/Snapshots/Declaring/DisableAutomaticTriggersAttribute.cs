namespace Twinwire;

/// <summary>Stops a write from triggering its own path. Topics named by <see cref="TriggersAttribute"/> still are.</summary>
[AttributeUsage(AttributeTargets.Method | AttributeTargets.Class)]
public sealed class DisableAutomaticTriggersAttribute : Attribute;
