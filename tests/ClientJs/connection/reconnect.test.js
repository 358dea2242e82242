import { afterEach, expect, test, vi } from "vitest";
import { connect, connected, eventually, newKey, openClient, watch } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";

const server = useServer();

afterEach(() => vi.restoreAllMocks());

test("50 subscriptions converge after an outage and a second cut while they register, and the server holds 50", async () => {
  const relay = await startRelay(server);
  const client = await connect(relay);
  const keys = Array.from({ length: 50 }, newKey);
  await Promise.all(keys.map((key) => server.put(key, "old")));
  const watchers = keys.map((key) => watch(client, `values/${key}`));
  for (const watcher of watchers) await watcher.shows({ data: "old" });

  relay.refuse = "all";
  relay.cut();
  for (const watcher of watchers) await watcher.shows({ data: "old", stale: true, live: false });
  await Promise.all(keys.map((key) => server.put(key, key)));
  await eventually(() => expect(relay.handshakes).toBeGreaterThan(3));

  const gates = await Promise.all(keys.slice(45).map((key) => server.closeGate(key)));
  relay.refuse = "none";
  await watchers[0].shows({ data: keys[0], live: true });
  expect(watchers[49].now.data).toBe("old");
  const handshakes = relay.handshakes;
  relay.cut();
  await eventually(() => expect(relay.handshakes).toBeGreaterThan(handshakes));
  await Promise.all(gates.map((gate) => gate.open()));
  for (const [index, watcher] of watchers.entries()) {
    await watcher.shows({ data: keys[index], stale: false, live: true });
  }

  await eventually(() => expect(relay.sockets()).toHaveLength(1));
  const before = await server.count("reads");
  await client.api("triggers?topic=values/*").post();
  await eventually(async () => expect((await server.count("reads")) - before).toBe(50));
});

test("a client that starts before its server reports connecting, then converges unaided", async () => {
  const relay = await startRelay(server);
  relay.refuse = "all";
  const key = newKey();
  const client = openClient(relay);
  const watcher = watch(client, `values/${key}`);
  await eventually(() => expect(relay.handshakes).toBeGreaterThan(2));
  expect([client.state, watcher.seen]).toEqual(["connecting", []]);

  await server.put(key, 1);
  relay.refuse = "none";
  await watcher.shows({ data: 1, stale: false, live: true });
  expect(client.states).toEqual([{ state: "connected" }]);
});

test("a stalled handshake is given up and tried again", async () => {
  const relay = await startRelay(server);
  relay.swallowNew = true;
  const client = openClient(relay, { timeoutMs: 1000 });
  await eventually(() => expect(relay.handshakes).toBeGreaterThan(1));
  relay.swallowNew = false;
  await connected(client);
});

test("the backoff starts over only after a connection has stayed up", async () => {
  const relay = await startRelay(server);
  const attempts = [];
  const client = await connect(relay, { reconnectDelayMs: (attempt) => attempts.push(attempt) });
  async function cutAndRecover() {
    const changes = client.states.length;
    relay.cut();
    await eventually(() =>
      expect(client.states.slice(changes)).toEqual([{ state: "reconnecting" }, { state: "connected" }]),
    );
  }

  for (let cuts = 0; cuts < 3; cuts++) await cutAndRecover();
  const realNow = Date.now;
  vi.spyOn(Date, "now").mockImplementation(() => realNow() + 5000);
  await cutAndRecover();
  expect(attempts).toEqual([0, 1, 2, 0]);
});

test("a state listener can be removed, and one that throws harms nobody", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const client = openClient(server);
  const seen = [];
  client.onState(() => {
    throw new Error("A faulty listener");
  });
  const stop = client.onState((state) => seen.push(state));
  await connected(client);
  stop();
  client.close();
  expect([seen, client.state]).toEqual([["connected"], "closed"]);
});
