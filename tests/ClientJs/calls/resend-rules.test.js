import { expect, onTestFinished, test, vi } from "vitest";
import {
  CancelledError,
  ConnectionLostError,
  GatewayError,
  OutcomeUnknownError,
  StatusError,
  stream,
  TimeoutError,
} from "../../../src/ClientJs/src/index.ts";
import { connect, eventually, failure, idOf, newKey, openClient, wires } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { startServer, useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";
import { attemptsOf, keysOf, marksOf } from "../support/writes.js";

const server = useServer();

/** A proxy that passes each request on, but gives these answers in place of the first ones. */
function proxyAnswering(...answers) {
  return async (url, init) => {
    const response = await fetch(url, init);
    return answers.shift() ?? response;
  };
}

const page = (status) => new Response("<h1>Trouble</h1>", { status, headers: { "content-type": "text/html" } });
const problem = (status) => Response.json({ status }, { status });

/** Makes a write on the socket, and then cuts the client off. */
async function strand(options, clientOptions) {
  const relay = await startRelay(server);
  const client = await connect(relay, clientOptions);
  const timers = holdTimers();
  relay.stall();
  const name = newKey();
  const outcome = client.fetch(`commits/${name}`, {}, options).catch((error) => error);
  relay.refuse = "all";
  relay.cut();
  await eventually(() => expect(client.requests).toHaveLength(1));
  return { relay, client, timers, name, outcome };
}

test("each write has a key of its own, and reads, joins, streams and calls without a reply have none", async () => {
  const client = await connect(server);
  await client.send("describe");
  await client.join("describe");
  await stream(client, "describe", {}).next();
  expect((await client.api("describe").get()).headers).not.toHaveProperty("idempotency-key");
  expect(attemptsOf(client)).toEqual([{}, {}, {}]);

  client.sent.length = 0;
  for (const method of ["post", "put", "patch", "delete"]) await client.api("describe")[method]();
  expect(keysOf(client)).toEqual(Array(4).fill(expect.stringMatching(/^\d+(-\d+){3}$/)));
});

test("the mark is the whole milliseconds from the welcome to the first attempt, on every re-send", async () => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(1000);
  onTestFinished(() => clock.mockRestore());
  const relay = await startRelay(server);
  const client = await connect(relay);
  clock.mockReturnValue(1250.9);
  relay.stall();
  const write = failure(client.fetch(`commits/${newKey()}`, {}));
  await eventually(() => expect(attemptsOf(client)).toHaveLength(1));
  clock.mockReturnValue(9000);
  relay.refuse = "all";
  relay.cut();

  await eventually(() => expect(client.requests.length).toBeGreaterThan(2));
  expect([...new Set(marksOf(client))]).toEqual([undefined, `${idOf(client)};250`]);
  client.close();
  await write;
});

test("the first re-send goes at once, and later ones back off", async () => {
  const delays = [];
  const fetch = proxyAnswering(page(502), problem(429), problem(500), page(504));
  const client = await connect(server, { fetch, reconnectDelayMs: (attempt) => delays.push(attempt) });

  expect(await client.api(`commits/${newKey()}`).post({}, { use: "http" })).toEqual({ runs: 1 });
  expect(delays).toEqual([0, 1, 2]);
  expect(marksOf(client)).toEqual([undefined, "http", "http", "http", "http"]);
});

test.each([502, 503, 504])("a %i that is not JSON counts as a lost link", async (status) => {
  const client = await connect(server, { fetch: proxyAnswering(page(status)) });
  expect(await client.api(`commits/${newKey()}`).post({}, { use: "http" })).toEqual({ runs: 1 });
});

test.each([
  ["POST", problem(503)],
  ["POST", problem(429)],
  ["POST", page(500)],
  ["GET", page(502)],
])("any other first answer is the call's error (%s, case %#)", async (method, answer) => {
  const client = await connect(server, { fetch: proxyAnswering(answer) });
  expect(await failure(client.fetch("describe", {}, { method, use: "http" }))).toBeInstanceOf(StatusError);
  expect(client.requests).toHaveLength(1);
});

test.each([302, 403, 404])("a %i from in front of a re-sent write leaves its outcome unknown", async (status) => {
  const onResponse = vi.fn();
  const client = await connect(server, { fetch: proxyAnswering(page(502), problem(status)), onResponse });
  const error = await failure(client.fetch("describe", {}, { use: "http" }));

  expect(error).toBeInstanceOf(GatewayError);
  expect(error).toMatchObject({ name: "OutcomeUnknownError", cause: { status } });
  expect(onResponse.mock.calls).toMatchObject([[{ status }, { path: "describe" }]]);
});

test("a timeout after a lost attempt leaves the outcome unknown", async () => {
  const { timers, outcome } = await strand({ timeoutMs: 5000 });
  timers.jump(5000);
  expect(await outcome).toBeInstanceOf(OutcomeUnknownError);
  expect((await outcome).cause).toBeInstanceOf(TimeoutError);
});

test.each(wires)("a timeout by %s without a lost attempt is a timeout", async (use) => {
  const client = await connect(server);
  const [gate, timers] = [await server.closeGate(), holdTimers()];
  const write = failure(client.fetch(`commits/${gate.name}`, {}, { use, timeoutMs: 5000 }));
  await gate.reached();
  timers.jump(5000);
  expect(await write).toBeInstanceOf(TimeoutError);
});

test.each(["reset", "close", "abort"])("%s stops a pending re-send", async (action) => {
  const controller = new AbortController();
  const { relay, client, timers, name, outcome } = await strand(controller, { reconnectDelayMs: () => 777 });
  // One is the connection's, and one the write's.
  await eventually(() => expect(timers.delays().filter((delay) => delay === 777)).toHaveLength(2));
  relay.refuse = "none";
  (action === "abort" ? controller : client)[action]();
  expect(await outcome).toBeInstanceOf(CancelledError);

  timers.jump(777);
  if (action === "close") expect(timers.delays()).toEqual([]);
  else await client.fetch("me", undefined, { use: "ws" });
  expect([await server.count(name), attemptsOf(client).length]).toEqual([0, 2]);
});

test("a form has no key and is not sent again, but a file is", async () => {
  const relay = await startRelay(server);
  const client = await connect(relay);
  const gates = [await server.closeGate(), await server.closeGate()];
  const form = failure(client.fetch(`commits/${gates[0].name}`, new FormData()));
  const file = client.api(`commits/${gates[1].name}`).post(new Blob(["hi"]));
  for (const gate of gates) await gate.reached();
  relay.cut();
  await gates[1].open();

  expect(await form).toBeInstanceOf(OutcomeUnknownError);
  expect(await file).toEqual({ runs: 1 });
  expect(client.requests.filter(({ body }) => body instanceof FormData).map(({ headers }) => headers)).toEqual([{}]);
});

test("a write that could not even connect certainly did not run", async () => {
  const gone = await startServer();
  await gone.stop();
  const client = openClient(gone);
  expect(await failure(client.fetch("describe", {}))).toBeInstanceOf(ConnectionLostError);
  expect(client.requests).toHaveLength(1);
});

test("an attempt that one wire turned away is not a lost one", async () => {
  const client = await connect(server);
  await client.fetch("describe", {}, { headers: { "x-forwarded-host": "app.test" } });
  await client.fetch(`socket-only/${newKey()}`, "x".repeat(100_000));
  expect(marksOf(client)).toEqual(Array(4).fill(undefined));
});

test("a write to a socket-only endpoint is sent again on the next socket", async () => {
  const relay = await startRelay(server);
  const client = await connect(relay);
  relay.stall();
  const write = client.fetch(`socket-only/${newKey()}`, {});
  relay.cut();
  expect(await write).toMatchObject({ wire: "ws", data: { runs: 1, id: client.connections[1].id } });
});
