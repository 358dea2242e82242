using Microsoft.AspNetCore.ResponseCompression;

namespace Twinwire.Host;

/// <summary>The framework's compression, except of a body so small that it would save no packet.</summary>
internal sealed class Compression(IServiceProvider services, IOptions<ResponseCompressionOptions> options)
    : ResponseCompressionProvider(services, options)
{
    private const int SmallestBytes = 1024;

    public static void AddTo(IServiceCollection services) =>
        services.AddSingleton<IResponseCompressionProvider, Compression>().AddResponseCompression();

    public override bool ShouldCompressResponse(HttpContext context) =>
        context.Response.ContentLength is null or >= SmallestBytes && base.ShouldCompressResponse(context);
}
