import { expect, onTestFinished, test } from "vitest";
import { OutcomeUnknownError, StatusError } from "../../../src/ClientJs/src/index.ts";
import { connect, eventually, failure, idOf, newKey, tokenFor, watch, wires } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { startServer, useServer } from "../support/server.js";
import { attemptsOf, keysOf, marksOf } from "../support/writes.js";

const server = useServer();
const other = useServer();

/** Makes a write, and resolves once it has committed, with its reply held back until `gate` opens. */
async function commit({ node = server, path = "commits", query = "", client: clientOptions, ...options } = {}) {
  const relay = await startRelay(node);
  const client = await connect(relay, clientOptions);
  const gate = await node.closeGate();
  const outcome = client.fetch(`${path}/${gate.name}${query}`, {}, options).catch((error) => error);
  await gate.reached();
  return { relay, client, gate, outcome };
}

test.each([undefined, ...wires])("a write that is cut after its commit gets its reply, with use: %s", async (use) => {
  const { relay, client, gate, outcome } = await commit({ use });
  const firstId = idOf(client);
  relay.cut();
  await eventually(() => expect(attemptsOf(client)).toHaveLength(2));
  await gate.open();

  expect(await outcome).toMatchObject({
    status: 200,
    data: { runs: 1 },
    wire: use ?? "http",
    headers: { "idempotency-status": "replayed" },
  });
  expect(await server.count(gate.name)).toBe(1);
  expect(keysOf(client)).toEqual([expect.any(String)]);
  const [first, mark] = marksOf(client);
  expect([first, mark.replace(/;\d+$/, ";ms")]).toEqual([undefined, use === "http" ? "http" : `${firstId};ms`]);
});

test.each(wires)("a write by %s that returns to another node has an unknown outcome, and ran once", async (use) => {
  const { relay, gate, outcome } = await commit({ use });
  relay.server = other;
  relay.cut();

  expect(await outcome).toBeInstanceOf(OutcomeUnknownError);
  expect((await outcome).cause).toMatchObject({ status: 409, code: "outcome_unknown" });
  expect([await server.count(gate.name), await other.count(gate.name)]).toEqual([1, 0]);
});

test.each(wires)("a write by %s that returns to a restarted node has an unknown outcome", async (use) => {
  const node = await startServer();
  onTestFinished(node.stop);
  const { relay, gate, outcome } = await commit({ node, use });
  relay.refuse = "all";
  await node.stop();
  relay.server = await startServer();
  onTestFinished(relay.server.stop);
  relay.refuse = "none";

  expect(await outcome).toMatchObject({ name: "OutcomeUnknownError", cause: { code: "outcome_unknown" } });
  expect(await relay.server.count(gate.name)).toBe(0);
});

test("a write that never arrived on its socket runs when it is sent again", async () => {
  const [relay, name] = [await startRelay(server), newKey()];
  const client = await connect(relay);
  relay.stall();
  const write = client.fetch(`commits/${name}`, {});
  await eventually(() => expect(attemptsOf(client)).toHaveLength(1));
  relay.cut();

  expect(await write).toMatchObject({ data: { runs: 1 }, headers: { "idempotency-status": "ran" } });
});

test("a write that never arrived by HTTP has an unknown outcome, as it could have reached any node", async () => {
  const [relay, name] = [await startRelay(server), newKey()];
  const client = await connect(relay);
  relay.refuse = "all";
  const write = failure(client.fetch(`commits/${name}`, {}, { use: "http" }));
  await eventually(() => expect(attemptsOf(client).length).toBeGreaterThan(1));
  relay.refuse = "none";

  expect(await write).toMatchObject({ name: "OutcomeUnknownError", cause: { code: "outcome_unknown" } });
  expect(await server.count(name)).toBe(0);
});

test.each(wires.flatMap((use) => [404, 429, 500, 503].map((status) => [status, use])))(
  "a write's own %i is replayed by %s as its error",
  async (status, use) => {
    const { relay, client, gate, outcome } = await commit({ use, query: `?status=${status}` });
    relay.cut();
    await gate.open();

    expect(await outcome).toBeInstanceOf(StatusError);
    expect(await outcome).toMatchObject({ status, headers: { "idempotency-status": "replayed" } });
    expect([await server.count(gate.name), attemptsOf(client).length]).toEqual([1, 2]);
  },
);

test.each([
  ["is replaced, and the write gets its reply", true, { data: { runs: 1 } }],
  ["and has no successor leaves the outcome unknown", false, { name: "OutcomeUnknownError", cause: { status: 401 } }],
])("a token that lapses between attempts %s", async (_, renews, expected) => {
  const user = newKey();
  const [old, next] = [tokenFor(user), tokenFor(user, 7_200_000)];
  const refused = () => client?.requests.some((request) => request.status === 401);
  const token = () => (renews && refused() ? next : old);
  let client;
  const write = await commit({ path: "private-commits", client: { token, reconnectDelayMs: () => 3_600_000 } });
  client = write.client;
  await server.request("POST", `counts/revoked-${old}`);
  write.relay.cut();
  await write.gate.open();

  expect(await write.outcome).toMatchObject(expected);
  expect(client.requests.map((request) => request.status)).toEqual(renews ? [401, 200] : [401]);
  expect(await server.count(write.gate.name)).toBe(1);
});

test("a caller's own key is kept across attempts, and across calls", async () => {
  const headers = { "Idempotency-Key": newKey() };
  const { relay, client, gate, outcome } = await commit({ headers });
  relay.cut();
  await gate.open();

  expect((await outcome).data).toEqual({ runs: 1 });
  expect(await client.api(`commits/${gate.name}`).post({}, { headers })).toEqual({ runs: 1 });
  expect(await failure(client.fetch(`commits/${gate.name}`, "other", { headers }))).toMatchObject({ status: 422 });
  expect(keysOf(client)).toEqual(Object.values(headers));
});

test.each([undefined, ...wires])("subscriptions show a write that was sent again, with use: %s", async (use) => {
  const { relay, client, gate, outcome } = await commit({ use });
  const count = watch(client, `commit-counts/${gate.name}`);
  await count.shows({ data: 1 });
  relay.cut();
  await eventually(() => expect(client.registrations()).toHaveLength(2));
  await count.shows({ live: true, stale: false });
  // As if the handler had changed more, after the new socket's subscription was read.
  await server.request("POST", `counts/${gate.name}`);
  await gate.open();

  expect((await outcome).status).toBe(200);
  expect(count.now).toMatchObject({ data: 2, stale: false });
});
