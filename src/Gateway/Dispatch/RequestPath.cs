using Twinwire.Problems;

namespace Twinwire.Dispatch;

/// <summary>Turns a message's path into the path and query that Kestrel would have made of the same URL.</summary>
internal static class RequestPath
{
    public static Problem? Resolve(string root, string target, out string path, out string query)
    {
        path = query = "";
        if (HasControlCharacter(target))
        {
            return KnownProblems.InvalidPath("The path holds a control character.");
        }

        var relative = Before('#', target);
        var beforeQuery = Before('?', relative);
        query = relative[beforeQuery.Length..].ToString();
        relative = beforeQuery;
        if (IsAbsolute(relative))
        {
            return KnownProblems.InvalidPath("The path must be relative to the gateway's prefix, not a whole URL.");
        }

        if (relative.Contains("%00", StringComparison.Ordinal))
        {
            return KnownProblems.InvalidPath("The path holds an encoded null character.");
        }

        relative = relative.StartsWith('/') ? relative[1..] : relative;
        path = relative.IsEmpty && root.Length > 0
            ? root
            : string.Concat(root, "/", relative.Contains('%') ? Decode(relative) : relative);
        if (path.Contains("/.", StringComparison.Ordinal))
        {
            path = RemoveDotSegments(path);
        }

        // Only now can the prefix be checked: "%2e%2e" has just become "..".
        return new PathString(path).StartsWithSegments(new PathString(root)) ? null : KnownProblems.OutsidePrefix;
    }

    /// <summary>What an HTTP request line would hold. The decoded path cannot tell <c>%252F</c> from <c>%2F</c>.</summary>
    public static string RawTarget(RequestOrigin origin, RequestSpec spec)
    {
        if (spec.AsWritten is null)
        {
            return new PathString(origin.PathBase + spec.Path).ToUriComponent() + spec.Query;
        }

        var root = new PathString(origin.PathBase + origin.Root).ToUriComponent();
        var relative = Before('#', spec.AsWritten.AsSpan(spec.AsWritten.StartsWith('/') ? 1 : 0));
        return string.Concat(root, Before('?', relative).IsEmpty && origin.Root.Length > 0 ? "" : "/", relative);
    }

    /// <summary>Decodes all but <c>%2F</c>, which would change the segments.</summary>
    public static string Decode(ReadOnlySpan<char> relative) => PathString.FromUriComponent($"/{relative}").Value![1..];

    public static bool HasControlCharacter(ReadOnlySpan<char> text) =>
        text.ContainsAnyInRange('\0', '\x1f') || text.Contains('\x7f');

    public static ReadOnlySpan<char> Before(char separator, ReadOnlySpan<char> text) =>
        text.IndexOf(separator) is var index and >= 0 ? text[..index] : text;

    private static bool IsAbsolute(ReadOnlySpan<char> path) =>
        path.StartsWith("//") || (Before('/', path) is [.., ':'] scheme && path[scheme.Length..].StartsWith("//"));

    private static string RemoveDotSegments(string path)
    {
        var segments = path.Split('/');
        var kept = new List<string>();
        foreach (var segment in segments.Skip(1))
        {
            if (segment == ".." && kept.Count > 0)
            {
                kept.RemoveAt(kept.Count - 1);
            }
            else if (segment is not ("." or ".."))
            {
                kept.Add(segment);
            }
        }

        if (segments[^1] is "." or "..")
        {
            kept.Add("");
        }

        return "/" + string.Join('/', kept);
    }
}
