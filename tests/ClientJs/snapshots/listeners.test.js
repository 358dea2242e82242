import { expect, test, vi } from "vitest";
import { StatusError } from "../../../src/ClientJs/src/index.ts";
import { connect, deferred, eventually, newKey, watch } from "../support/client.js";
import { useServer } from "../support/server.js";

const server = useServer({ MaxSubscriptionsPerConnection: 3 });

const cancels = (client) => client.sent.filter((message) => message.type === "cancel");

test("a listener gets each value with the one before, and a 404 is a value", async () => {
  const key = newKey();
  const watcher = watch(await connect(server), `values/${key}`);
  await watcher.shows({ status: 404 });
  await server.put(key, { n: 1 });
  await watcher.shows({ status: 200 });
  await server.request("DELETE", `values/${key}`);
  await watcher.shows({ status: 404 });

  const current = { stale: false, live: true, ended: false, error: undefined };
  expect(watcher.seen).toStrictEqual([
    { data: undefined, last: undefined, status: 404, ...current },
    { data: { n: 1 }, last: undefined, status: 200, ...current },
    { data: undefined, last: { n: 1 }, status: 404, ...current },
  ]);
});

test("listeners to one URL share a subscription, a late one gets the current value, and the last one ends it", async () => {
  const client = await connect(server);
  const key = newKey();
  await server.put(key, [1]);
  const early = watch(client, `values/${key}`, { a: 1, b: 2 });
  await early.shows({ data: [1] });
  const late = watch(client, `/values/${key}`, { b: 2, a: 1 });
  await late.shows({ data: [1], last: undefined });
  expect(late.now.data).toBe(early.now.data);

  early.stop();
  early.stop();
  await server.put(key, [2]);
  await late.shows({ data: [2] });
  expect([early.seen.length, client.registrations().length, cancels(client).length]).toEqual([1, 1, 0]);
  late.stop();
  expect(cancels(client)).toEqual([{ type: "cancel", id: client.registrations()[0].id }]);
});

test("listeners that throw, reject or stop themselves harm nobody else", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  const client = await connect(server);
  const name = `values/${newKey()}`;
  client.onSnapshot(name, () => {
    throw new Error("A faulty listener");
  });
  client.onSnapshot(name, () => Promise.reject(new Error("Another")));
  const once = vi.fn(() => stop());
  const stop = client.onSnapshot(name, once);
  const watcher = watch(client, name);
  await watcher.shows({ status: 404 });

  await client.api(name).put(1);
  expect([watcher.now.data, once.mock.calls.length, logged.mock.calls.length]).toEqual([1, 1, 4]);
  logged.mockRestore();
});

test("a busy listener gets only the latest of 500 updates, while calls and other listeners go on", async () => {
  const client = await connect(server);
  const key = newKey();
  await server.put(key, 0);
  const busy = deferred();
  const slow = vi.fn(() => busy.promise);
  client.onSnapshot(`values/${key}`, slow);
  const quick = watch(client, `values/${key}`);
  await quick.shows({ data: 0 });

  for (let n = 1; n <= 500; n++) await client.api(`values/${key}`).put(n);
  expect([quick.seen.length, slow.mock.calls.length]).toEqual([501, 1]);
  busy.resolve();
  await eventually(() => expect(slow.mock.calls).toMatchObject([[{ data: 0 }], [{ data: 500, last: 0 }]]));
});

test("a write during the first read is not missed", async () => {
  const key = newKey();
  await server.put(key, "v1");
  const gate = await server.closeGate(key);
  const watcher = watch(await connect(server), `values/${key}`);
  await gate.reached();
  await server.put(key, "v2");
  await gate.open();
  await watcher.shows({ data: "v2" });
});

test.each([500, 429])("a %i keeps the value, marked stale, until a read succeeds", async (status) => {
  const key = newKey();
  await server.put(key, [1]);
  const watcher = watch(await connect(server), `values/${key}`);
  await watcher.shows({ data: [1] });

  await server.request("PUT", `values/${key}?status=${status}`);
  await watcher.shows({ data: [1], status: 200, stale: true, ended: false, error: { status } });
  expect(watcher.now.error).toBeInstanceOf(StatusError);
  await server.put(key, [1]);
  await watcher.shows({ data: [1], stale: false, error: undefined });
});

test("a 403 ends a subscription for good, and a new listener starts another", async () => {
  const client = await connect(server);
  const key = newKey();
  await server.request("PUT", `values/${key}?status=403`);
  const refused = watch(client, `values/${key}`);
  await refused.shows({ status: 403, ended: true, live: false, error: { problem: { detail: "As the test asked." } } });

  await server.put(key, 1);
  const successor = watch(client, `values/${key}`);
  await successor.shows({ data: 1 });
  refused.stop();
  client.reset();
  await server.put(key, 2);
  await successor.shows({ data: 2 });
  expect(refused.seen).toHaveLength(1);
});

test("a subscription past the connection's limit is ended by a 429", async () => {
  const client = await connect(server);
  const watchers = Array.from({ length: 4 }, () => watch(client, `values/${newKey()}`));
  await watchers[3].shows({ ended: true, error: { status: 429 } });
  await watchers[2].shows({ ended: false, status: 404 });
  expect(client.registrations()).toHaveLength(4);
});

test("a subscription that its handler finishes ends without an error", async () => {
  const watcher = watch(await connect(server), "values/last/once");
  await watcher.shows({ data: { key: "last" }, stale: false, live: false, ended: true, error: undefined });
});

test("text and binary values arrive as a string and as bytes", async () => {
  const client = await connect(server);
  const name = `values/${newKey()}`;
  const watcher = watch(client, name);
  await client.api(name).put("[1]", { headers: { "content-type": "text/plain" } });
  await watcher.shows({ data: "[1]" });
  await client.api(name).put(Uint8Array.of(0, 255));
  await watcher.shows({ data: Uint8Array.of(0, 255) });
});
