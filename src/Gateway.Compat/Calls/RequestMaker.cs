using System.Text;

namespace Twinwire.Compat;

/// <summary>Makes a request of a method, a path and one value, which is the query or else the body.</summary>
/// <param name="maxPathLength">The length past which the gateway refuses a path.</param>
internal sealed class RequestMaker(int maxPathLength)
{
    public const string Snapshot = "SNAPSHOT";

    public static bool TakesQuery(string method) => method is "GET" or "HEAD" or "DELETE" or Snapshot;

    public Message Make(MessageId id, string method, string path, ReadOnlySpan<byte> value) => new()
    {
        Type = method == Snapshot ? MessageType.Subscribe : MessageType.Call,
        Id = id,
        Method = method,
        Path = TakesQuery(method) ? WithQuery(path, value) : path,
        Body = TakesQuery(method) ? default : value.ToArray(),
    };

    private string WithQuery(string path, ReadOnlySpan<byte> value)
    {
        if (JsonText.IsNothing(value))
        {
            return path;
        }

        var target = new StringBuilder(path.Split('#', 2)[0]);
        var separator = target.ToString().Contains('?') ? '&' : '?';
        if (JsonText.IsObject(value))
        {
            var members = new Members(value);
            foreach (var name in members.Names)
            {
                Append(name, members[name]);
            }
        }
        else
        {
            Append("body", value);
        }

        return target.ToString();

        void Append(string name, ReadOnlySpan<byte> values)
        {
            // A long name before each of many elements would grow without end. Once past the limit, the path is refused anyway.
            foreach (var element in JsonText.Elements(values))
            {
                if (target.Length <= maxPathLength && !JsonText.IsNothing(values[element]))
                {
                    target.Append(separator).Append(Uri.EscapeDataString(name))
                        .Append('=').Append(Uri.EscapeDataString(JsonText.AsText(values[element])));
                    separator = '&';
                }
            }
        }
    }
}
