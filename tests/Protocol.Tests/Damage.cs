using System.Text;
using CsCheck;

namespace Twinwire.Protocol.Tests;

/// <summary>Spoils valid input a little, which gets further into a parser than noise does.</summary>
internal static class Damage
{
    private static readonly Gen<byte[]> Splinters = Gen.Frequency(
        (1, Gen.Byte.Array[0, 2]),
        (3, Gen.OneOf(
                "", "{", "}", "[", "]", ",", ":", "\"", "\\", " ", "/", "~", "-", "0", "1", "e999", "null", "true", "{}", "[]",
                "\"x\":", "99999999999999999999", @"\ud800", @"\udc00", @"\u0000", @"\u00")
            .Select(Encoding.UTF8.GetBytes)));

    private static readonly Gen<(int Position, int Length, byte[] Filling)> Cuts =
        Gen.Select(Gen.Int[0, 1_000_000], Gen.OneOf(0, 0, 1, 1, 4, 1000), Splinters);

    public static Gen<byte[]> Damaged(this Gen<string> texts) =>
        Gen.Select(texts, Cuts.Array[0, 3], (text, cuts) =>
            cuts.Aggregate(Encoding.UTF8.GetBytes(text), (bytes, cut) =>
            {
                var at = cut.Position % (bytes.Length + 1);
                return [.. bytes[..at], .. cut.Filling, .. bytes.Skip(at + cut.Length)];
            }));
}
