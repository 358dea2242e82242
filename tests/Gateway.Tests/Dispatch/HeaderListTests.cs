using Microsoft.Extensions.Primitives;
using Twinwire.Dispatch;

namespace Twinwire.Tests.Dispatch;

public sealed class HeaderListTests
{
    private static readonly string[] Names = ["Accept", "ACCEPT", "Cookie", "Host", "host", "A", "B", "C", "D", "E", "Content-Length"];
    private static readonly StringValues[] Values = [default, "", "7", " 12 ", "text", new(["one", "two"])];

    [Fact]
    public void BehavesAsTheFrameworksDictionaryDoes()
    {
        var random = new Random(1);
        IHeaderDictionary ours = new HeaderList([new("Host", "example")]), theirs = new HeaderDictionary { ["Host"] = "example" };
        for (var step = 0; step < 5000; step++)
        {
            var (name, value) = (Names[random.Next(Names.Length)], Values[random.Next(Values.Length)]);
            Func<IHeaderDictionary, object?> act = random.Next(100) switch
            {
                0 => headers => Do(headers.Clear),
                < 25 => headers => headers.Remove(name),
                < 30 => headers => headers.Remove(KeyValuePair.Create(name, value)),
                < 40 => headers => Do(() => headers.Append(name, "more")),
                < 45 => headers => headers.ContentLength = step % 2 == 0 ? step : null,
                < 55 => headers => (headers.TryGetValue(name, out var found), found, headers.ContainsKey(name)),
                _ => headers => headers[name] = value,
            };

            Assert.Equal(act(theirs), act(ours));
            Assert.Equal(Describe(theirs), Describe(ours));
        }
    }

    [Fact]
    public void HeadersMayBeRemovedWhileTheyAreEnumerated()
    {
        var headers = new HeaderList([new("A", "1"), new("B", "2"), new("C", "3")]);

        foreach (var (name, _) in headers)
        {
            headers.Remove(name);
        }

        Assert.Empty(headers);
    }

    [Fact]
    public void AddingANameTwiceIsRefused()
    {
        var headers = new HeaderList([new("Host", "example")]);

        Assert.Throws<ArgumentException>(() => headers.Add("host", "other"));
        Assert.Throws<KeyNotFoundException>(() => ((IDictionary<string, StringValues>)headers)["Accept"]);
        Assert.Equal("example", headers["HOST"]);
    }

    private static object? Do(Action action)
    {
        action();
        return null;
    }

    private static string Describe(IHeaderDictionary headers) =>
        $"{headers.Count} {headers.Keys.Count} {headers.Values.Count} {headers.ContentLength} "
        + string.Join(';', headers.Select(header => $"{header.Key.ToUpperInvariant()}={header.Value}").Order());
}
