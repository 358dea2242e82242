import { expect, test } from "vitest";
import { connect, eventually, newKey, openClient, watch, wires } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { heldDownloads, large } from "../support/values.js";

const server = useServer();

async function watchNewValue(client) {
  const key = newKey();
  await server.put(key, 0);
  const watcher = watch(client, `values/${key}`);
  await watcher.shows({ data: 0 });
  return { key, watcher, api: client.api(`values/${key}`) };
}

test.each(wires)("each of 1,000 writes by %s is visible as soon as it resolves", async (use) => {
  const { watcher, api } = await watchNewValue(await connect(server));
  for (let n = 1; n <= 1000; n++) {
    await api.put(n, { use });
    expect(watcher.now.data).toBe(n);
  }
});

test.each(wires)("a write by %s waits for the download of its value", async (use) => {
  const { watcher, api } = await watchNewValue(await connect(server));
  for (let n = 1; n <= 10; n++) {
    await api.put(large(n), { use });
    expect(watcher.now).toMatchObject({ data: { n }, stale: false });
  }
});

test("a write waits for a subscription that has only just been made, even before the socket is open", async () => {
  const client = openClient(server);
  const name = `values/${newKey()}`;
  const watcher = watch(client, name);
  await client.api(name).put(1);
  expect(watcher.now.data).toBe(1);
});

test("without a socket, a write has the subscriptions read again", async () => {
  const relay = await startRelay(server);
  relay.refuse = "sockets";
  const { watcher, api } = await watchNewValue(openClient(relay, { reconnectDelayMs: () => 3_600_000 }));
  for (let n = 1; n <= 10; n++) {
    await Promise.all([api.put(n), api.put(n)]);
    expect(watcher.now).toMatchObject({ data: n, live: false, stale: false });
  }
});

test.each(wires)(
  "when the read is slow, a write by %s still resolves, and the value is stale till then",
  async (use) => {
    const { key, watcher, api } = await watchNewValue(await connect(server));
    const gate = await server.closeGate(key);
    await api.put(1, { use });
    expect(watcher.now).toMatchObject({ data: 0, stale: true });
    await gate.open();
    await watcher.shows({ data: 1, stale: false, error: undefined });
  },
);

test("when the download is slow, a write still resolves, and only that value is stale till then", async () => {
  const downloads = heldDownloads("after");
  const client = await connect(server, { fetch: downloads.fetch });
  const [written, other] = [await watchNewValue(client), await watchNewValue(client)];
  await written.api.put(large(1), { use: "ws" });
  expect([written.watcher.now, other.watcher.now]).toMatchObject([{ data: 0, stale: true }, { stale: false }]);
  downloads.release();
  await written.watcher.shows({ data: { n: 1 }, stale: false });
});

test("when the socket is silent, a write by HTTP still resolves, and values are stale till it is back", async () => {
  const relay = await startRelay(server);
  const { watcher, api } = await watchNewValue(await connect(relay));
  relay.stall();
  await api.put(1, { use: "http" });
  expect(watcher.now).toMatchObject({ data: 0, stale: true });
  relay.cut();
  await watcher.shows({ data: 1, stale: false, live: true });
});

test("aborting a write that has been answered ends the wait, and does not fail the write", async () => {
  const client = await connect(server);
  const { key, watcher, api } = await watchNewValue(client);
  await server.closeGate(key);
  const controller = new AbortController();
  const write = api.put(1, { use: "http", signal: controller.signal });
  await eventually(() => expect(client.sent.at(-1).type).toBe("sync"));
  controller.abort();
  await write;
  expect(watcher.now).toMatchObject({ data: 0, stale: true, error: undefined });
});

test.each(wires)("a write by %s can opt out of the wait", async (use) => {
  const { key, watcher, api } = await watchNewValue(await connect(server));
  const gate = await server.closeGate(key);
  await api.put(1, { use, waitForSnapshots: false });
  expect(watcher.seen).toMatchObject([{ data: 0, stale: false }]);
  await gate.open();
  await watcher.shows({ data: 1 });
});

test("a client without subscriptions does not ask to catch up", async () => {
  const client = await connect(server);
  await client.fetch("echo", 1, { use: "http" });
  expect(client.sent).toMatchObject([{ type: "hello" }]);
});
