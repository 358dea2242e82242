using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Http.Connections;
using Microsoft.AspNetCore.SignalR;

namespace Compare;

internal static class SignalRServer
{
    public static WebApplication Build(WebApplicationBuilder builder, bool jwt)
    {
        builder.Services.AddSignalR().AddMessagePackProtocol();
        if (jwt)
        {
            Tokens.AddTo(builder.Services);
        }

        var app = builder.Build();
        var hub = app.MapHub<WorkHub>("/hub", options => options.Transports = HttpTransportType.WebSockets);
        if (jwt)
        {
            hub.RequireAuthorization();
        }

        return app;
    }

    private sealed class WorkHub(Board board) : Hub
    {
        [SuppressMessage("Performance", "CA1822", Justification = "SignalR calls only instance methods.")]
        public Note Echo(Note note) => note;

        public async Task<Note> Announce(Note note)
        {
            await Clients.All.SendAsync("push", note);
            return note;
        }

        public async Task<Note> Rows(Note note)
        {
            board.Change(note.Seq);
            await Clients.All.SendAsync("push", board.Rows);
            return note;
        }
    }
}
