import { expect, test } from "vitest";

const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);

/**
 * The gateway's rules, which must hold whatever the format.
 * @param connect takes a user, or nothing, and resolves with a function that calls a method and path
 * @param causeOf gives the text in which a client's error names its cause
 */
export function testRules(connect, causeOf) {
  const refusal = (call) => call.then((value) => `No refusal, but ${JSON.stringify(value)}`, causeOf);

  test("validation applies", async () => {
    const call = await connect();
    expect(await refusal(call("POST", "notes", { title: "" }))).toContain("'Title' must not be empty");
    expect(await call("POST", "notes", { title: "Milk" })).toEqual({ title: "Milk" });
  });

  test("authorization applies", async () => {
    expect(await refusal((await connect())("GET", "me"))).toContain("Unauthorized");
    expect(await (await connect("ann"))("GET", "me")).toBe("ann");
  });

  test("limits on size and depth refuse the one call", async () => {
    const call = await connect();
    expect(await refusal(call("POST", "same", { text: "x".repeat(20_000) }))).toContain("message_too_large");
    expect(await refusal(call("POST", "same", nested(9)))).toContain("body_too_deep");
    expect(await refusal(call("GET", "text/40000"))).toContain("reply_too_large");
    expect(await call("POST", "same", nested(8))).toEqual(nested(8));
  });

  test("the limit on calls in progress applies", async () => {
    const call = await connect();
    for (let i = 0; i < 8; i++) call("POST", "hang").catch(() => {});
    expect(await refusal(call("GET", "text/1"))).toContain("too_many_calls");
  });

  test("nothing outside the prefix is reached", async () => {
    expect(await refusal((await connect())("GET", "../outside"))).toContain("outside_prefix");
  });
}
