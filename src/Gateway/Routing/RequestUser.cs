using System.Security.Claims;
using Microsoft.AspNetCore.Http.Features.Authentication;

namespace Twinwire.Routing;

internal static class RequestUser
{
    /// <summary>Where nothing has signed the request in, <c>HttpContext.User</c> would build an empty principal.</summary>
    public static ClaimsPrincipal? UserIfAny(this HttpContext context) =>
        (context.Features[typeof(IHttpAuthenticationFeature)] as IHttpAuthenticationFeature)?.User;
}
