using Twinwire.Support.Golden;

namespace Twinwire.ClientDotNet.Tests.Golden;

public sealed class ConversationTests
{
    public static TheoryData<string> Names => [.. Conversation.NamesFor("dotnet")];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task The_client_keeps_to_its_part(string name)
    {
        var (conversation, placeholders) = (Conversation.All[name], new Placeholders());
        await using var server = await ServerReplay.StartAsync(placeholders);
        await using var caller = new GoldenCaller(server.Url, conversation.ClientOptions, placeholders);

        await conversation.PlayAsync(step => step.Kind switch
        {
            "app" or "appSees" => Task.CompletedTask,
            "caller" => caller.ActAsync(step.Deed.Name, step.Deed.Value),
            "callerSees" => caller.ExpectAsync(step.Deed.Name, step.Deed.Value),
            _ => server.PlayAsync(step),
        });

        await server.ExpectNothingMoreAsync();
        Assert.Empty(caller.Seen.Unclaimed);
        await Task.WhenAll(caller.DisposeAsync().AsTask(), server.ExpectNormalCloseAsync());
    }
}
