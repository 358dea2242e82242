using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Mvc;

namespace Twinwire.Host;

/// <summary>
/// Where an upstream announces changes and sends events, and where clients join the rooms that are open to all.
/// </summary>
internal sealed class SignalEndpoints(CurrentSettings settings, IGateway gateway)
{
    private const int MaxBodyBytes = 1024 * 1024;
    private const string Bearer = "Bearer ";

    public void MapOn(RouteGroupBuilder own)
    {
        own.MapPost("trigger", AnnounceAsync<Change>).WithMetadata(new RequestSizeLimitAttribute(MaxBodyBytes));
        own.MapPost("events", AnnounceAsync<Event>).WithMetadata(new RequestSizeLimitAttribute(MaxBodyBytes));
        own.On("rooms/{**room}").Post(JoinAsync).Delete(async (string room, GatewayConnection caller) =>
        {
            await caller.LeaveAsync(room);
            return Results.NoContent();
        });
    }

    /// <summary>By their hashes, so that not even the length shows in the time taken.</summary>
    private static bool AreEqual(string given, string secret) => CryptographicOperations.FixedTimeEquals(
        SHA256.HashData(Encoding.UTF8.GetBytes(given)), SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    private async Task<IResult> AnnounceAsync<T>(HttpRequest request)
        where T : Announcement, new()
    {
        if (settings.Value.Secret is not { } secret)
        {
            return Problem.NoSecret;
        }

        if (request.Headers.Authorization is not [{ } given] || !given.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase)
            || !AreEqual(given[Bearer.Length..], secret))
        {
            request.HttpContext.Response.Headers.WWWAuthenticate = "Bearer";
            return Problem.WrongSecret;
        }

        // Whatever its content type says, since curl -d calls JSON a form.
        using var body = new MemoryStream();
        await request.Body.CopyToAsync(body, request.HttpContext.RequestAborted);
        return await Announcement.RunAsync<T>(body.ToArray(), gateway) is { } fault
            ? Problem.BadRequest(fault)
            : Results.NoContent();
    }

    private async Task<IResult> JoinAsync(string room, GatewayConnection caller)
    {
        var current = settings.Value;
        if (current.Server.Jwt is not null && caller.User.Identity?.IsAuthenticated != true)
        {
            return Results.Challenge();
        }

        if (!current.OpenRooms.Any(open =>
            open is [.. var start, '*'] ? room.StartsWith(start, StringComparison.Ordinal) : room == open))
        {
            return Problem.RoomClosed;
        }

        await caller.JoinAsync(room);
        return Results.NoContent();
    }
}
