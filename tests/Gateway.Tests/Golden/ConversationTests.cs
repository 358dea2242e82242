using Twinwire.Support.Golden;

namespace Twinwire.Tests.Golden;

public sealed class ConversationTests
{
    public static TheoryData<string> Names => [.. Conversation.NamesFor("server")];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task The_server_keeps_to_its_part(string name)
    {
        var conversation = Conversation.All[name];
        await using var app = await GoldenApp.StartAsync(conversation);
        using var replay = new GatewayReplay(app);

        await conversation.PlayAsync(replay.PlayAsync);

        await replay.ExpectNothingMoreAsync();
    }
}
