using System.Globalization;
using System.Text;

namespace Twinwire.Protocol;

/// <summary>Equality as <c>test</c> defines it: by meaning, whatever the spelling or the order of members.</summary>
internal static class JsonEquality
{
    /// <summary>Also false once the allowance is used up: a short <c>test</c> can name a number of a million digits.</summary>
    public static bool Holds(Draft actual, Draft expected, ref long allowance)
    {
        var pending = new Stack<(Draft?, Draft)>([(actual, expected)]);
        while (pending.TryPop(out var pair))
        {
            if (pair is not ({ } left, var right))
            {
                return false;
            }

            if (left.Elements is { } elements && right.Elements?.Count == elements.Count)
            {
                foreach (var both in elements.InOrder().Zip(right.Elements.InOrder()))
                {
                    pending.Push(both);
                }
            }
            else if (left.Members is { } members && right.Members?.InOrder.Count == members.InOrder.Count)
            {
                foreach (var member in right.Members.InOrder)
                {
                    pending.Push((members.Find(member.Name), member.Value));
                }
            }
            else if (left.Source.IsContainer || (allowance -= left.Source.Length) < 0 || !AreEqual(left.Source, right.Source))
            {
                return false;
            }
        }

        return true;
    }

    private static bool AreEqual(JsonSlice left, JsonSlice right) =>
        left.HasSameBytes(right)
        || (left.IsString && right.IsString && left.GetString() == right.GetString())
        || (left.IsNumber && right.IsNumber && Normalize(left.Bytes) is { } number && number == Normalize(right.Bytes));

    // No numeric type holds every JSON number, so they are compared as significant digits and a power of ten.
    private static (bool IsNegative, string Digits, Int128 Exponent)? Normalize(ReadOnlySpan<byte> number)
    {
        var mark = number.IndexOfAny("eE"u8);
        var mantissa = (mark < 0 ? number : number[..mark]).TrimStart((byte)'-');
        var digits = Encoding.ASCII.GetString(mantissa).Replace(".", "", StringComparison.Ordinal);
        var significant = digits.Trim('0');
        if (significant.Length == 0)
        {
            return (false, "", 0);
        }

        long exponent = 0;
        if (mark >= 0 && !long.TryParse(number[(mark + 1)..], CultureInfo.InvariantCulture, out exponent))
        {
            return null;
        }

        var wholeDigits = mantissa.IndexOf((byte)'.') is var point and >= 0 ? point : mantissa.Length;
        var leadingZeros = digits.AsSpan().IndexOfAnyExcept('0');
        return (number[0] == '-', significant, (Int128)exponent + wholeDigits - leadingZeros);
    }
}
