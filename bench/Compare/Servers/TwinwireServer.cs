using Twinwire;

namespace Compare;

internal static class TwinwireServer
{
    public static WebApplication Build(WebApplicationBuilder builder, bool jwt)
    {
        builder.Services.AddGateway();
        if (jwt)
        {
            Tokens.AddTo(builder.Services);
        }

        var app = builder.Build();
        var api = app.MapGateway("/api");
        if (jwt)
        {
            api.RequireAuthorization();
        }

        api.On("echo").Post((Note note) => note);
        api.On("announce").Post(async (Note note, IGateway gateway) =>
        {
            await gateway.All.SendAsync("note", note);
            return note;
        });
        api.On("rows").Get(Read).Post(Change).Snapshot(snapshot => snapshot.Shared());
        api.On("my-rows").Get(Read).Post(Change).Snapshot();
        return app;
    }

    /// <summary>One row differs for each user but the first.</summary>
    private static Row[] Read(Board board, int user = 0)
    {
        var rows = board.Rows;
        rows[0] = user == 0 ? rows[0] : rows[0] with { Owner = $"user{user}" };
        return rows;
    }

    private static Note Change(Note note, Board board)
    {
        board.Change(note.Seq);
        return note;
    }
}
