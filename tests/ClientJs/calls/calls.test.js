import { describe, expect, test, vi } from "vitest";
import { CancelledError, GatewayError, StatusError, TimeoutError } from "../../../src/ClientJs/src/index.ts";
import { connect, eventually, failure, newKey, wires } from "../support/client.js";
import { losslessJson } from "../support/lossless.js";
import { useServer } from "../support/server.js";

const server = useServer();

describe.each(wires)("by %s", (use) => {
  test("a response has its status, headers, data and wire, in the app's own JSON style", async () => {
    const client = await connect(server);
    const ticket = { short_title: "Grüße 🥛", how_urgent: "VeryHigh" };
    expect(await client.fetch("tickets", ticket, { use })).toMatchObject({
      status: 201,
      headers: { location: "/api/tickets/7", "content-type": expect.stringMatching(/^application\/json/) },
      data: ticket,
      wire: use,
    });
  });

  test("each method resolves to the body, and an object is the query of a GET or DELETE", async () => {
    const api = (await connect(server)).api("/describe");
    for (const method of ["get", "delete"]) {
      const expected = { method: method.toUpperCase(), query: { a: ["1"] }, length: 0 };
      expect(await api[method]({ a: 1 }, { use })).toMatchObject(expected);
    }
    for (const method of ["post", "put", "patch"]) {
      expect(await api[method]({ a: 1 }, { use })).toMatchObject({ method: method.toUpperCase(), length: 7 });
    }
  });

  test("a query keeps empty, repeated and awkward values, beside those in the name", async () => {
    const query = { n: 0, no: false, empty: "", many: [1, 2], odd: "a&b=c +é#", at: new Date(0), none: null };
    const reply = await (await connect(server)).api("describe/a b#c?first=1").get(query, { use });
    expect(reply.rest).toBe("a b#c");
    expect(reply.query).toEqual({
      first: ["1"],
      n: ["0"],
      no: ["false"],
      empty: [""],
      many: ["1", "2"],
      odd: ["a&b=c +é#"],
      at: ["1970-01-01T00:00:00.000Z"],
    });
  });

  test("JSON values that are falsy or strings round-trip, and no body is undefined", async () => {
    const echo = (await connect(server)).api("echo");
    for (const value of [null, 0, false, "", 'a "quoted" text', [], undefined]) {
      expect(await echo.post(value, { use })).toEqual(value);
    }
  });

  test("text arrives as a string, even where it looks like JSON or only claims to be", async () => {
    const client = await connect(server);
    const post = (body, type) => client.api("echo").post(body, { use, headers: { "Content-Type": type } });
    expect(await post('{"é":1}\n', "text/plain")).toBe('{"é":1}\n');
    expect(await post("<a/>", "application/xml")).toBe("<a/>");
    expect(await post(new TextEncoder().encode("{broken"), "application/json")).toBe("{broken");
    expect(await post({ a: 1 }, "application/merge-patch+json")).toEqual({ a: 1 });
  });

  test("binary bodies round-trip", async () => {
    const echo = (await connect(server)).api("echo");
    const bytes = Uint8Array.from({ length: 60_000 }, (_, index) => index * 7);
    expect(await echo.post(bytes, { use })).toEqual(bytes);
    expect(await echo.post(bytes.buffer, { use })).toEqual(bytes);
    expect(await echo.post(new DataView(bytes.buffer, 3, 2), { use })).toEqual(Uint8Array.of(21, 28));
    const notUtf8 = Uint8Array.of(0xff, 0xfe);
    expect(await echo.post(notUtf8, { use, headers: { "content-type": "text/plain" } })).toEqual(notUtf8);
  });

  test("the lossless option keeps every digit", async () => {
    const numbers = losslessJson.parse('{"whole":9007199254740993,"fraction":0.1234567890123456789012345678}');
    const client = await connect(server, { json: losslessJson });
    expect(await client.fetch("numbers", numbers, { use })).toMatchObject({ status: 200, data: numbers });
  });

  test("a failing status is a StatusError with its problem", async () => {
    const error = await failure((await connect(server)).api("problem").get(undefined, { use }));
    expect(error).toBeInstanceOf(StatusError);
    expect(error).toBeInstanceOf(GatewayError);
    expect(error).toMatchObject({
      name: "StatusError",
      message: "409 That is taken.",
      status: 409,
      code: "taken",
      problem: { detail: "That is taken." },
      headers: { "content-type": "application/problem+json" },
      wire: use,
    });
  });

  test("a redirect is reported, not followed", async () => {
    const error = await failure((await connect(server)).api("redirect").get(undefined, { use }));
    expect(error).toMatchObject({ status: 302, headers: { location: "/" } });
  });

  test("aborting a call fires its handler's token, and other calls go on", async () => {
    const client = await connect(server);
    const [gate, otherGate] = [await server.closeGate(), await server.closeGate()];
    const controller = new AbortController();
    const aborted = failure(client.api(`gated/${gate.name}`).get(undefined, { use, signal: controller.signal }));
    const other = client.fetch(`gated/${otherGate.name}`, undefined, { use });
    await gate.reached();

    controller.abort("enough");
    expect(await aborted).toBeInstanceOf(CancelledError);
    expect((await aborted).cause).toBe("enough");
    await gate.cancelled();
    await otherGate.open();
    expect((await other).status).toBe(200);
  });

  test("a call that was aborted beforehand is not sent", async () => {
    const client = await connect(server);
    const error = await failure(client.fetch("echo", 1, { use, signal: AbortSignal.abort() }));
    expect(error).toBeInstanceOf(CancelledError);
    expect([client.requests, client.sent.filter((message) => message.method)]).toEqual([[], []]);
  });

  test("a call times out", async () => {
    const client = await connect(server);
    const gate = await server.closeGate();
    const error = await failure(client.fetch(`gated/${gate.name}`, undefined, { use, timeoutMs: 100 }));
    expect(error).toBeInstanceOf(TimeoutError);
    expect((await client.fetch("me", undefined, { use, timeoutMs: Number.POSITIVE_INFINITY })).status).toBe(200);
  });

  test("a fetch with null for its body is a read, as one without a body is", async () => {
    const methods = [];
    const client = await connect(server, { onResponse: (_, { method }) => methods.push(method) });
    await client.fetch("me", null, { use });
    expect(methods).toEqual(["GET"]);
  });

  test("the observer sees each response with its request, and cannot harm the call", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const seen = [];
    const client = await connect(server, {
      onResponse({ status, wire }, request) {
        seen.push({ status, wire, ...request });
        throw new Error("A faulty observer");
      },
    });
    await client.api("me").get({ a: 1 }, { use });
    await failure(client.api("problem").get(undefined, { use }));
    expect(seen).toEqual([
      { status: 200, wire: use, method: "GET", path: "me?a=1" },
      { status: 409, wire: use, method: "GET", path: "problem" },
    ]);
    expect(logged).toHaveBeenCalledTimes(2);
    logged.mockRestore();
  });
});

test.each([
  ["count=7&done=true&text=&tag=1&tag=2", 200],
  ["count=-0&done=False&text=%zz", 200],
  ["count=", 400],
  ["count=1&count=2", 400],
  ["count=seven", 400],
  ["done=1", 400],
])("the query %s binds alike on both wires", async (query, status) => {
  const client = await connect(server);
  const [bySocket, byHttp] = await Promise.all(
    wires.map((use) => client.fetch(`bind?${query}`, undefined, { use }).catch((error) => error)),
  );
  expect([bySocket.status, byHttp.status]).toEqual([status, status]);
  expect(bySocket.data).toEqual(byHttp.data);
  expect({ ...bySocket.problem, traceId: 0 }).toEqual({ ...byHttp.problem, traceId: 0 });
});

test("parallel calls on one socket have a scope each, and all are disposed", async () => {
  const client = await connect(server);
  const gate = await server.closeGate();
  const before = await server.count("disposed-scopes");
  const calls = Array.from({ length: 20 }, () => client.api(`gated/${gate.name}`).get(undefined, { use: "ws" }));
  await gate.reached(20);
  await gate.open();
  expect(new Set(await Promise.all(calls)).size).toBe(20);
  await eventually(async () => expect(await server.count("disposed-scopes")).toBe(before + 20));
});

test("calls without a reply run in order, behind one that goes by HTTP, and even if the client closes at once", async () => {
  const client = await connect(server);
  const log = `logs/${newKey()}`;
  client.send(log, { number: 0, padding: "x".repeat(100_000) });
  client.send(log, { number: 1 });
  await client.send(log, { number: 2 });
  expect(client.requests).toHaveLength(1);
  for (let number = 3; number < 50; number++) client.send(log, { number });
  client.close();

  await eventually(async () => expect(await server.request("GET", log)).toEqual([...Array(50).keys()]));
  expect(client.sent.filter((message) => message.id)).toEqual([]);
});
