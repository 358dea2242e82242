import { once } from "node:events";
import { expect, test } from "vitest";
import { onCall, StatusError } from "../../../src/ClientJs/src/index.ts";
import {
  connect,
  deferred,
  drained,
  eventually,
  failure,
  idOf,
  loggedErrors,
  newKey,
  reconnect,
} from "../support/client.js";
import { Digits, losslessJson } from "../support/lossless.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";

const server = useServer({ MaxMessageBytes: 100_000 });

const ask = async (client, name, rest) => (await server.call({ connection: idOf(client), name, ...rest }))[0];
const replies = (client) => client.sent.filter((message) => message.status);

test("handlers are added, replaced and removed by name and method, and a missing one is a 404", async () => {
  const client = await connect(server);
  const undoFirst = onCall(client, "sum", () => "replaced");
  const undo = onCall(client, "sum", async ([a, b]) => a + b);
  onCall(client, "/sum", () => false, { method: "get" });
  undoFirst();
  expect(await ask(client, "sum", { body: [1, 2] })).toMatchObject({ value: 3 });
  expect(await ask(client, "sum", { method: "GET" })).toMatchObject({ value: false });

  undo();
  for (const name of ["sum", "constructor"]) expect(await ask(client, name)).toMatchObject({ status: 404 });
});

test.each([
  ["nothing", undefined, { value: null, failure: null }],
  ["bytes", Uint8Array.of(0, 255), { value: "AP8=" }],
  ["too much", "x".repeat(2_000_000), { status: 413, problem: { limit: "MaxMessageBytes" } }],
  ["what JSON cannot hold", 1n, { status: 500 }],
])("a handler that returns %s is answered for, and the socket stays", async (_, result, expected) => {
  loggedErrors();
  const client = await connect(server);
  onCall(client, "give", () => result);
  expect(await ask(client, "give")).toMatchObject(expected);
  expect(client.states).toEqual([{ state: "connected" }]);
});

test("a handler's exception is logged here and is a bare 500 there, unless it is a StatusError", async () => {
  const logged = loggedErrors();
  const client = await connect(server);
  const secret = new Error("secret");
  onCall(client, "crash", () => Promise.reject(secret));
  onCall(client, "refuse", () => {
    throw new StatusError({ status: 409, data: { code: "busy" } });
  });
  expect(await ask(client, "crash")).toEqual({ value: null, failure: "Status", status: 500, problem: { status: 500 } });
  expect(await ask(client, "refuse")).toMatchObject({ status: 409, problem: { code: "busy" } });
  expect(logged).toEqual([[secret]]);
});

test("handlers run concurrently, and may call the server while it waits for them", async () => {
  const client = await connect(server);
  const both = deferred();
  let started = 0;
  onCall(client, "question", async () => {
    if (++started === 2) both.resolve();
    await both.promise;
    return client.api("wire").get();
  });
  expect(await Promise.all([client.api("ask-me").post(), client.api("ask-me").post()])).toEqual(["ws", "ws"]);
});

test("a call to an audience collects each client's result or error", async () => {
  const room = newKey();
  const [able, unable] = [await connect(server), await connect(server)];
  onCall(able, "vote", () => "yes");
  for (const client of [able, unable]) await client.join(`rooms/${room}`);
  expect(await server.call({ room, name: "vote" })).toMatchObject([{ value: "yes" }, { status: 404 }]);
});

test("the server's cancel fires the signal and stops the reply, but spares the client's own call of that id", async () => {
  const [client, caller] = [await connect(server, { json: losslessJson }), await connect(server)];
  const gate = await server.closeGate();
  const own = client.fetch(`gated/${gate.name}`);
  const started = deferred();
  onCall(client, "wait", (body, { signal }) => started.resolve({ body, signal }) ?? once(signal, "abort"));
  const controller = new AbortController();
  const order = { connection: idOf(client), name: "wait", body: 7 };
  const asking = failure(caller.api("client-calls").post(order, { signal: controller.signal }));
  const { body, signal } = await started.promise;
  expect([body, signal.aborted]).toEqual([new Digits("7"), false]);

  controller.abort();
  await asking;
  await eventually(() => expect(signal.aborted).toBe(true));
  await gate.open();
  expect((await own).status).toBe(200);
  expect(client.received.filter(({ id }) => id === 1)).toHaveLength(3);
  expect(replies(client)).toEqual([]);
});

test.each([
  ["a lost link", (_, relay) => relay.cut()],
  ["a reset", (client) => client.reset()],
])("%s fails the server's call, fires the signal, and keeps the late reply off the next socket", async (_, end) => {
  const relay = await startRelay(server);
  const client = await connect(relay);
  const calls = [];
  onCall(client, "wait", (_, { signal }) => new Promise((answer) => calls.push({ signal, answer })));
  const first = ask(client, "wait");
  await eventually(() => expect(calls).toHaveLength(1));

  end(client, relay);
  expect(await first).toMatchObject({ failure: "Disconnected" });
  await eventually(() => expect(client.connections).toHaveLength(2));
  const second = ask(client, "wait");
  await eventually(() => expect(calls.map(({ signal }) => signal.aborted)).toEqual([true, false]));
  calls[0].answer("old");
  await drained(client);
  calls[1].answer("new");
  expect(await second).toMatchObject({ value: "new" });

  await reconnect(client, relay);
  expect(calls[1].signal.aborted).toBe(false);
});
