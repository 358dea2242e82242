using System.Security.Claims;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Authentication;
using Twinwire.Diagnostics;
using Twinwire.Dispatch;
using Twinwire.Messaging;
using Twinwire.Problems;
using Twinwire.Routing;

namespace Twinwire.Connections;

/// <summary>
/// Asks the application who some credentials stand for, by sending a request with them through its pipeline to the socket's
/// own endpoint. The answer is then what every call on the socket will see.
/// </summary>
internal sealed class IdentityProbe(Dispatcher dispatcher, IOptions<GatewayOptions> options, TimeProvider time)
{
    private const int MaxResponseBytes = 64 * 1024;

    public async Task<(PeerIdentity? Identity, Problem? Problem)> AskAsync(RequestOrigin origin, string? token)
    {
        var question = new Question(token);
        var request = dispatcher.Prepare(origin, new RequestSpec(HttpMethods.Get, origin.Root.Length == 0 ? "/" : origin.Root));
        request.Purpose = RequestPurpose.Identify;
        request.Features.Append(typeof(Lane), Lane.Identity);
        request.Features.Append(typeof(Question), question);

        var response = CleanContext.Run(() => dispatcher.RunAsync(request, new ResponseLimits(MaxResponseBytes)).AsTask());
        try
        {
            var status = (await response.WaitAsync(options.Value.DeadAfter, time)).Status;
            return status is 401 or 403 ? (null, KnownProblems.TokenRefused)
                : question.Answer is { } identity ? (identity, null)
                : (null, KnownProblems.TokenUnchecked);
        }
        catch (TimeoutException)
        {
            request.Lifetime.GiveUp(StatusCodes.Status504GatewayTimeout);
            return (null, KnownProblems.TokenUnchecked);
        }
    }

    /// <summary>The other end, at the endpoint. Returns false if the request is not a probe.</summary>
    public async Task<bool> TryAnswerAsync(HttpContext context)
    {
        if (context.Features.Get<Question>() is not { } question)
        {
            return false;
        }

        var results = await AuthenticateAsync(context);
        var users = results.Select(result => result.Principal).Prepend(context.User)
            .OfType<ClaimsPrincipal>().Where(user => user.Identity?.IsAuthenticated == true).ToList();
        if (question.Token is not null && users.Count == 0 && results.Any(result => result.Failure is not null))
        {
            context.Response.StatusCode = StatusCodes.Status401Unauthorized;
            return true;
        }

        // Where nothing here can tell whose token it is, it stands for itself: any other may be another user's.
        string[] keys = [.. users.Select(options.Value.IdOf).OfType<string>().Distinct()];
        if (keys.Length == 0 && question.Token is { } opaque)
        {
            keys = [Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(opaque)))];
        }

        var first = users.FirstOrDefault();
        question.Answer = new(
            first, options.Value.IdOf(first), keys, results.Min(result => result.Ticket?.Properties.ExpiresUtc));
        return true;
    }

    /// <summary>Every scheme, because endpoints may name one that is not the default. Remote ones only sign users in.</summary>
    private static async Task<List<AuthenticateResult>> AuthenticateAsync(HttpContext context)
    {
        var results = new List<AuthenticateResult>();
        if (context.RequestServices.GetService<IAuthenticationSchemeProvider>() is { } schemes)
        {
            foreach (var scheme in (await schemes.GetAllSchemesAsync()).Except(await schemes.GetRequestHandlerSchemesAsync()))
            {
                results.Add(await context.AuthenticateAsync(scheme.Name));
            }
        }

        return results;
    }

    private sealed class Question(string? token)
    {
        public string? Token => token;

        public PeerIdentity? Answer { get; set; }
    }
}
