using System.Text;
using Twinwire.Protocol;

namespace Twinwire.Client;

/// <summary>Checks a caller's arguments and makes a request of them.</summary>
internal sealed class RequestFactory(GatewayAddress address, BodySerializer serializer)
{
    private const string ContentType = "content-type";

    private readonly QueryWriter _query = new(serializer.Options);

    public Target Resolve(string name, object? query) => address.Resolve(name, _query.Write(NotAToken(query)));

    public Request Create(HttpMethod method, string name, object? argument, IReadOnlyDictionary<string, string>? given)
    {
        var headers = given?.Select(CheckHeader).ToList() ?? [];
        var takesQuery = method == HttpMethod.Get || method == HttpMethod.Head || method == HttpMethod.Delete;
        var request = new Request(method, Resolve(name, takesQuery ? argument : null)) { Headers = headers };
        if (takesQuery || NotAToken(argument) is not { } body)
        {
            return request;
        }

        var type = headers.Find(header => header.Key == ContentType).Value;
        if (type is null && body is byte[] or ReadOnlyMemory<byte> or Memory<byte> or Stream)
        {
            headers.Add(new(ContentType, type = "application/octet-stream"));
        }

        return body switch
        {
            HttpContent content => request with { Content = content, CanResend = content is ByteArrayContent },
            Stream stream => request with { Content = new StreamContent(stream), CanResend = stream.CanSeek },
            byte[] bytes => WithBytes(bytes),
            Memory<byte> bytes => WithBytes(bytes),
            ReadOnlyMemory<byte> bytes => WithBytes(bytes),
            string text when type is not null && !Bodies.IsJson(type) => WithBytes(Encoding.UTF8.GetBytes(text)),
            _ when type is not null => WithBytes(serializer.Write(body)),
            _ => request with { Body = serializer.Write(body) },
        };

        Request WithBytes(ReadOnlyMemory<byte> bytes) =>
            request with { Body = bytes, Encoding = Bodies.ChooseEncoding(type, bytes.Span) };
    }

    // An argument of type object accepts a misplaced token without complaint from the compiler.
    private static object? NotAToken(object? argument) => argument is CancellationToken or CallOptions
        ? throw new ArgumentException($"A {argument.GetType().Name} was passed as the body or query. Pass null before it.")
        : argument;

    private static KeyValuePair<string, string> CheckHeader(KeyValuePair<string, string> header)
    {
        var (name, value) = header;
        var validName = name.Length > 0 && name.All(c => char.IsAsciiLetterOrDigit(c) || "!#$%&'*+-.^_`|~".Contains(c));
        return validName && value is not null && Request.IsHeaderValue(value)
            ? new(name.ToLowerInvariant(), value)
            : throw new ArgumentException($"The header '{name}' needs a valid name and a value of printable ASCII characters.");
    }
}
