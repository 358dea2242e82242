import { expect, test } from "vitest";
import { TimeoutError } from "../../../src/ClientJs/src/index.ts";
import { connect, failure, newKey, openClient } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";

const SOCKET_LENGTH = 65_536;
const MESSAGE_BYTES = 1_048_576;

const server = useServer();

/** A string whose JSON takes this many bytes. */
const jsonOfSize = (bytes) => "x".repeat(bytes - 2);

test.each([
  [SOCKET_LENGTH - 1, "ws"],
  [SOCKET_LENGTH, "ws"],
  [SOCKET_LENGTH + 1, "http"],
  [2_000_000, "http"],
])("a body or a result of %i bytes goes by %s", async (length, wire) => {
  const client = await connect(server);
  expect(await client.fetch("describe", jsonOfSize(length))).toMatchObject({ wire, data: { length } });
  const result = await client.fetch(`text?length=${length}`);
  expect([result.wire, result.data.length]).toEqual([wire, length]);
});

test("a body is measured in UTF-8 bytes against the client's own limit", async () => {
  const client = await connect(server, { maxSocketLength: 32 });
  expect((await client.fetch("echo", "€".repeat(10))).wire).toBe("ws");
  expect((await client.fetch("echo", "€".repeat(11))).wire).toBe("http");
});

test("a call that insists on the socket gets a large result there", async () => {
  const client = await connect(server);
  const result = await client.fetch("text?length=200000", undefined, { use: "ws" });
  expect([result.wire, result.data.length, client.requests]).toEqual(["ws", 200_000, []]);
});

test("a message too large for the server fails alone or goes by HTTP, and the socket stays", async () => {
  const client = await connect(server, { maxSocketLength: Number.POSITIVE_INFINITY });
  const envelope = '{"id":1,"method":"POST","path":"describe","headers":{"idempotency-key":""},"fetch":false,"body":}'
    .length;
  function insist(bytes) {
    const key = newKey();
    const headers = { "idempotency-key": key };
    return client.fetch("describe", jsonOfSize(bytes - envelope - key.length), { use: "ws", headers });
  }

  expect((await insist(MESSAGE_BYTES - 1)).status).toBe(200);
  expect((await insist(MESSAGE_BYTES)).status).toBe(200);
  for (const bytes of [MESSAGE_BYTES + 1, MESSAGE_BYTES * 17]) {
    expect(await failure(insist(bytes))).toMatchObject({ status: 413, code: "message_too_large" });
  }
  expect((await client.fetch("describe", jsonOfSize(MESSAGE_BYTES * 17))).wire).toBe("http");
  expect(client.states).toEqual([{ state: "connected" }]);
});

test("files and forms go by HTTP", async () => {
  const client = await connect(server);
  const form = new FormData();
  form.set("title", "Milk");
  form.set("file", new File(["12345"], "five.txt"));

  expect(await client.fetch("form", form)).toMatchObject({ wire: "http", data: { title: "Milk", files: [5] } });
  expect((await client.fetch("form", new URLSearchParams({ title: "a&b" }))).data.title).toBe("a&b");
  expect(await client.fetch("echo", new Blob(["hi"], { type: "text/plain" }))).toMatchObject({
    wire: "http",
    data: "hi",
  });
  await expect(client.fetch("form", form, { use: "ws" })).rejects.toThrow("A file or form needs HTTP");
});

test("a call that the socket refuses before it runs is sent by HTTP, unless it insists", async () => {
  const client = await connect(server);
  const headers = { "x-forwarded-host": "app.test" };
  expect(await client.fetch("describe", 1, { headers })).toMatchObject({ wire: "http", data: { headers } });
  expect(await failure(client.fetch("describe", 1, { headers, use: "ws" }))).toMatchObject({ status: 400, wire: "ws" });
});

test("while the socket is down, calls go by HTTP, and those that insist wait for it within their timeout", async () => {
  const relay = await startRelay(server);
  relay.refuse = "sockets";
  const client = openClient(relay);
  const key = newKey();
  const patient = client.fetch("me", undefined, { use: "ws" });

  expect((await client.fetch("echo", 1)).wire).toBe("http");
  expect(await failure(client.fetch(`counts/${key}`, 1, { use: "ws", timeoutMs: 50 }))).toBeInstanceOf(TimeoutError);
  relay.refuse = "none";
  expect((await patient).wire).toBe("ws");
  expect(client.sent.filter((message) => message.method)).toMatchObject([{ path: "me" }]);
});

test("a GET that loses its connection is cancelled on the server and read again by HTTP", async () => {
  const relay = await startRelay(server);
  const client = await connect(relay);
  const gate = await server.closeGate();
  const read = client.fetch(`gated/${gate.name}`);
  await gate.reached();

  relay.cut();
  await gate.cancelled();
  await gate.open();
  expect(await read).toMatchObject({ status: 200, wire: "http" });
});
