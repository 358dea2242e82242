using static Twinwire.Protocol.Tests.Patching.Patches;

namespace Twinwire.Protocol.Tests.Patching;

public class JsonPatchTests
{
    private const string Document = """{"a":[1,2],"b":{"c":3}}""";

    [Theory]
    [InlineData("""{"op":"add","path":"/a/0","value":9}""", """{"a":[9,1,2],"b":{"c":3}}""")]
    [InlineData("""{"op":"add","path":"/a/2","value":9}""", """{"a":[1,2,9],"b":{"c":3}}""")]
    [InlineData("""{"op":"add","path":"/a/-","value":[9]}""", """{"a":[1,2,[9]],"b":{"c":3}}""")]
    [InlineData("""{"op":"add","path":"/a","value":null}""", """{"a":null,"b":{"c":3}}""")]
    [InlineData("""{"op":"add","path":"/b/","value":9}""", """{"a":[1,2],"b":{"c":3,"":9}}""")]
    [InlineData("""{"op":"add","path":"/b/~01~1","value":9}""", """{"a":[1,2],"b":{"c":3,"~1/":9}}""")]
    [InlineData("""{"op":"add","path":"/b/\"\n\u0001é\ud800","value":9}""", """{"a":[1,2],"b":{"c":3,"\"\n\u0001é\ud800":9}}""")]
    [InlineData("""{"op":"add","path":"","value":9}""", "9")]
    [InlineData("""{"op":"remove","path":"/a/0"}""", """{"a":[2],"b":{"c":3}}""")]
    [InlineData("""{"op":"remove","path":"/b/c"}""", """{"a":[1,2],"b":{}}""")]
    [InlineData("""{"op":"replace","path":"/a/1","value":9}""", """{"a":[1,9],"b":{"c":3}}""")]
    [InlineData("""{"op":"replace","path":"/a","value":9}""", """{"a":9,"b":{"c":3}}""")]
    [InlineData("""{"op":"replace","path":"","value":[]}""", "[]")]
    [InlineData("""{"op":"move","from":"/a/0","path":"/a/1"}""", """{"a":[2,1],"b":{"c":3}}""")]
    [InlineData("""{"op":"move","from":"/b/c","path":"/a/-"}""", """{"a":[1,2,3],"b":{}}""")]
    [InlineData("""{"op":"move","from":"/b/c","path":"/b"}""", """{"a":[1,2],"b":3}""")]
    [InlineData("""{"op":"move","from":"/a","path":"/ab"}""", """{"b":{"c":3},"ab":[1,2]}""")]
    [InlineData("""{"op":"move","from":"/a","path":"/a"}""", Document)]
    [InlineData("""{"op":"move","from":"/b","path":""}""", """{"c":3}""")]
    [InlineData("""{"op":"copy","from":"/b","path":"/b/d"}""", """{"a":[1,2],"b":{"c":3,"d":{"c":3}}}""")]
    [InlineData("""{"op":"test","path":"/b","value":{"c":3}}""", Document)]
    [InlineData("""{"value":1,"note":{},"from":7,"p\u0061th":"\/\u0061","op":"\u0072emove"}""", """{"b":{"c":3}}""")]
    public void Each_operation_does_what_the_standard_says(string operation, string expected) =>
        Assert.Equal(expected, Apply(Document, $"[{operation}]"));

    [Theory]
    [InlineData("""{"op":"add","path":"/a/3","value":9}""")]
    [InlineData("""{"op":"add","path":"/x/y","value":9}""")]
    [InlineData("""{"op":"add","path":"/b/c/d","value":9}""")]
    [InlineData("""{"op":"remove","path":"/a/2"}""")]
    [InlineData("""{"op":"remove","path":"/a/-"}""")]
    [InlineData("""{"op":"remove","path":"/A"}""")]
    [InlineData("""{"op":"remove","path":""}""")]
    [InlineData("""{"op":"replace","path":"/x","value":9}""")]
    [InlineData("""{"op":"replace","path":"/a/2","value":9}""")]
    [InlineData("""{"op":"replace","path":"/a/-","value":9}""")]
    [InlineData("""{"op":"move","from":"/x","path":"/x"}""")]
    [InlineData("""{"op":"move","from":"/b","path":"/b/d"}""")]
    [InlineData("""{"op":"move","from":"/a/0","path":"/a/2"}""")]
    [InlineData("""{"op":"copy","from":"/x","path":"/y"}""")]
    [InlineData("""{"op":"test","path":"/x","value":null}""")]
    [InlineData("""{"op":"remove","path":"/a"},{"op":"remove","path":"/a"}""")]
    public void An_operation_that_does_not_apply_fails_the_patch(string operations) =>
        Assert.Null(Apply(Document, $"[{operations}]"));

    [Theory]
    [InlineData("")]
    [InlineData("{}")]
    [InlineData("[")]
    [InlineData("[] []")]
    [InlineData("[null]")]
    [InlineData("[[]]")]
    [InlineData("""[{"path":"/a"}]""")]
    [InlineData("""[{"op":"remove"}]""")]
    [InlineData("""[{"op":"Remove","path":"/a"}]""")]
    [InlineData("""[{"op":1,"path":"/a"}]""")]
    [InlineData("""[{"op":"remove","path":["a"]}]""")]
    [InlineData("""[{"op":"remove","path":"a"}]""")]
    [InlineData("""[{"op":"add","path":"/x"}]""")]
    [InlineData("""[{"op":"add","path":"/~2","value":1}]""")]
    [InlineData("""[{"op":"add","path":"/~","value":1}]""")]
    [InlineData("""[{"op":"move","path":"/x"}]""")]
    [InlineData("""[{"op":"add","path":"/a","value":1,"op":"remove"}]""")]
    public void A_malformed_patch_is_refused(string patch) => Assert.Null(Apply(Document, patch));

    [Theory]
    [InlineData("")]
    [InlineData("01")]
    [InlineData("+1")]
    [InlineData("-0")]
    [InlineData("1 ")]
    [InlineData("1e0")]
    [InlineData(@"1\u0000")]
    [InlineData("4294967297")]
    public void An_index_is_plain_digits(string index) =>
        Assert.Null(Apply(Document, $$"""[{"op":"remove","path":"/a/{{index}}"}]"""));

    [Fact]
    public void A_malformed_document_is_refused() => Assert.Null(Apply("""{"a":""", "[]"));

    [Theory]
    [InlineData("1", "1.00", true)]
    [InlineData("1500", "0.015E+5", true)]
    [InlineData("0", "-0.0e7", true)]
    [InlineData("1e400", "10e399", true)]
    [InlineData("9007199254740993", "9007199254740992", false)]
    [InlineData("1", "-1", false)]
    [InlineData("1", "10", false)]
    [InlineData("1e99999999999999999999", "1e99999999999999999998", false)]
    [InlineData("1", "\"1\"", false)]
    [InlineData("\"é\"", @"""\u00e9""", true)]
    [InlineData(@"""\ud800""", @"""\ud801""", false)]
    [InlineData("null", "false", false)]
    [InlineData("[]", "{}", false)]
    [InlineData("[1,2]", "[2,1]", false)]
    [InlineData("[1,2]", "[1]", false)]
    [InlineData("""{"a":1,"b":[2]}""", """{ "b":[2.0], "a":1 }""", true)]
    [InlineData("""{"a":1}""", """{"b":1}""", false)]
    [InlineData("""{"a":1}""", """{"a":1,"b":1}""", false)]
    public void Test_compares_by_meaning(string left, string right, bool equal)
    {
        Assert.Equal(equal ? left : null, Apply(left, $$"""[{"op":"test","path":"","value":{{right}}}]"""));
        Assert.Equal(equal ? right : null, Apply(right, $$"""[{"op":"test","path":"","value":{{left}}}]"""));
    }

    [Fact]
    public void Untouched_values_keep_their_bytes() => Assert.Equal(
        """{"\u0061":{ "n" : 1.00, "n": 9007199254740993 },"b":["\u00e9",1E+2,0.10]}""",
        Apply(
            """{"\u0061":{ "n" : 1.00, "n": 9007199254740993 },"b":["\u00e9",1E+2]}""",
            """[{"op":"test","path":"/a/n","value":9007199254740993},{"op":"add","path":"/b/-","value":0.10}]"""));

    [Fact]
    public void Removing_a_repeated_key_does_not_uncover_an_earlier_value() =>
        Assert.Equal("""{"b":2}""", Apply("""{"a":1,"b":2,"a":3}""", """[{"op":"remove","path":"/a"}]"""));
}
