using System.Security.Cryptography;
using System.Text;
using Microsoft.IdentityModel.Tokens;

namespace Twinwire.Host;

/// <summary>How bearer tokens are validated: with a key that is given, or with those that an authority publishes.</summary>
internal sealed record JwtSettings(Uri? Authority, SecurityKey? Key, string? Issuer, string? Audience)
{
    public static readonly string[] Keys = ["authority", "key", "publicKey", "issuer", "audience"];

    public static JwtSettings Read(Setting section) => section.Section(Keys, jwt =>
    {
        if (Keys[..3].Count(key => jwt[key] is not null) != 1)
        {
            throw jwt.Mistake("needs exactly one of \"authority\", \"key\" and \"publicKey\".");
        }

        var authority = jwt["authority"]?.WebAddress();
        if (authority is { Scheme: "http", IsLoopback: false })
        {
            throw jwt["authority"]!.Mistake("must use https, or anybody on the way could supply the keys.");
        }

        // An authority signs tokens for all its applications, and only the audience tells which are meant for this one.
        var audience = authority is null ? jwt["audience"] : jwt.Required("audience");
        var key = jwt["key"] is { } shared ? new SymmetricSecurityKey(Encoding.UTF8.GetBytes(shared.Secret(shortest: 32)))
            : jwt["publicKey"] is { } file ? ReadPublicKey(file)
            : null;
        return new JwtSettings(authority, key, jwt["issuer"]?.Text(), audience?.Text());
    });

    private static SecurityKey ReadPublicKey(Setting file)
    {
        var pem = TextFile.Read(Path.Combine(file.Folder, file.Text()), file.Place);
        return Import(RSA.Create()) is { } rsa ? new RsaSecurityKey(rsa)
            : Import(ECDsa.Create()) is { } curve ? new ECDsaSecurityKey(curve)
            : throw file.Mistake("must be a PEM file with an RSA or EC public key.");

        T? Import<T>(T algorithm)
            where T : AsymmetricAlgorithm
        {
            try
            {
                algorithm.ImportFromPem(pem);
                return algorithm;
            }
            catch (Exception exception) when (exception is ArgumentException or CryptographicException)
            {
                algorithm.Dispose();
                return null;
            }
        }
    }
}
