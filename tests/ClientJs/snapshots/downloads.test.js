import { expect, test, vi } from "vitest";
import { connect, eventually, newKey, openClient, watch } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";
import { heldDownloads, large } from "../support/values.js";

const server = useServer();

const numbers = (watcher) => watcher.seen.map(({ data }) => data?.n).filter((n) => n !== undefined);

/** Subscribes to a large value and holds its download. `write` returns once the client has been told of the change. */
async function startHeldDownload(when) {
  const key = newKey();
  await server.put(key, large(0));
  const downloads = heldDownloads(when);
  const client = await connect(server, { fetch: downloads.fetch });
  const watcher = watch(client, `values/${key}`);
  await eventually(() => expect(downloads.held).toHaveLength(1));

  async function write(value) {
    const received = client.received.length;
    await server.put(key, value);
    await eventually(() => expect(client.received.length).toBeGreaterThan(received));
  }
  return { client, watcher, write, release: downloads.release };
}

test("patches that arrive during a download are applied after it, and later ones go on", async () => {
  const { client, watcher, write, release } = await startHeldDownload("after");
  await write(large(1, 0));
  await write(large(2, 0));
  release();
  await watcher.shows({ data: large(2, 0), live: true, stale: false });
  await write(large(3, 0));
  await watcher.shows({ data: large(3, 0) });
  expect([client.requests.length, client.registrations().length]).toEqual([1, 1]);
});

test("a download that already holds the patches is not patched again", async () => {
  const { client, watcher, write, release } = await startHeldDownload("before");
  await write(large(1, 0));
  await write(large(2, 0));
  release();
  await watcher.shows({ data: large(2, 0) });
  expect([numbers(watcher), client.requests.length, client.registrations().length]).toEqual([[2], 1, 1]);
});

test("a download that has been overtaken finishes, is shown, and is followed by the newer value", async () => {
  const { client, watcher, write, release } = await startHeldDownload("after");
  await write(large(1));
  await write(large(2));
  release();
  await watcher.shows({ data: large(2) });
  expect([numbers(watcher), client.requests.length]).toEqual([[0, 2], 2]);
  expect(client.registrations()[1].etag).toBe(client.received.find((message) => message.fetch).etag);
});

test("more patches than the client keeps lead to a fresh registration", async () => {
  const { client, watcher, write, release } = await startHeldDownload("after");
  for (let n = 1; n <= 70; n++) await write(large(n, 0));
  release();
  await watcher.shows({ data: large(70, 0) });
  expect(client.registrations()).toHaveLength(2);
});

test("a late download never overwrites a newer value", async () => {
  const { client, watcher, write, release } = await startHeldDownload("after");
  await write({ n: 1 });
  expect(client.requests[0].signal.aborted).toBe(true);
  release();
  await eventually(() => expect(client.requests[0].status).toBe(200));
  await write({ n: 2 });
  await watcher.shows({ data: { n: 2 } });
  expect(numbers(watcher)).toEqual([1, 2]);
});

test("a failed download is retried with backoff", async () => {
  const key = newKey();
  await server.put(key, large(1));
  const flaky = vi.fn(fetch).mockRejectedValueOnce(new TypeError("Down"));
  flaky.mockResolvedValueOnce(new Response("Busy", { status: 503 }));
  const reconnectDelayMs = vi.fn(() => 10);
  const watcher = watch(await connect(server, { fetch: flaky, reconnectDelayMs }), `values/${key}`);

  await watcher.shows({ data: large(1), stale: false, error: undefined });
  expect(watcher.seen[0]).toMatchObject({ data: undefined, stale: true, error: { status: 503, message: "503 Busy" } });
  expect(reconnectDelayMs.mock.calls).toEqual([[0], [1]]);
});

test("a large body that differs at every read is not downloaded in a tight loop", async () => {
  const reconnectDelayMs = vi.fn(() => 3_600_000);
  const client = await connect(server, { reconnectDelayMs });
  const watcher = watch(client, "restless");
  await eventually(() => expect(reconnectDelayMs).toHaveBeenCalled());
  expect([client.requests.length, watcher.seen.length]).toEqual([2, 2]);
});

test("the timeout ends a download only when it falls silent", async () => {
  const key = newKey();
  await server.put(key, large(1));
  const timers = holdTimers();
  const body = new TransformStream();
  const client = await connect(server, { timeoutMs: 1000, fetch: async () => new Response(body.readable) });
  watch(client, `values/${key}`);
  await eventually(() => expect(client.requests).toHaveLength(1));

  const writer = body.writable.getWriter();
  for (let chunks = 0; chunks < 5; chunks++) {
    await writer.write(Uint8Array.of(32));
    await new Promise(setImmediate);
    timers.jump(900);
  }
  expect(client.requests[0].signal.aborted).toBe(false);
  timers.jump(100);
  expect(client.requests[0].signal.aborted).toBe(true);
});

test("while 5 MB change every second on a slow link, downloads finish, and small calls pass them", async () => {
  const relay = await startRelay(server);
  relay.bytesPerSecond = 3_000_000;
  const client = await connect(relay);
  const key = newKey();
  let n = 0;
  await server.put(key, large(n, n, 5_000_000));
  const watcher = watch(client, `values/${key}`);

  let callsDuringFirstDownload = 0;
  let nextChange = Date.now() + 1000;
  await eventually(async () => {
    if (Date.now() > nextChange) {
      await server.put(key, large(++n, n, 5_000_000));
      nextChange = Date.now() + 1000;
    }
    expect((await client.fetch("me")).wire).toBe("ws");
    if (client.requests.length && !watcher.seen.length) callsDuringFirstDownload++;
    expect(watcher.seen.length).toBeGreaterThan(1);
  });
  relay.bytesPerSecond = Number.POSITIVE_INFINITY;
  await watcher.shows({ data: { n } });

  expect(callsDuringFirstDownload).toBeGreaterThan(1);
  expect(client.requests.filter(({ signal }) => signal.aborted)).toEqual([]);
  expect(numbers(watcher)).toEqual(numbers(watcher).toSorted((a, b) => a - b));
});

test("where no socket can be opened, a value comes by HTTP, is re-read with its etag, and later goes live", async () => {
  const relay = await startRelay(server);
  relay.refuse = "sockets";
  const key = newKey();
  await server.put(key, { n: 1 });
  const client = openClient(relay);
  const watcher = watch(client, `values/${key}`);
  await watcher.shows({ data: { n: 1 }, live: false, stale: false });
  await eventually(() => expect(client.requests.filter(({ status }) => status === 304).length).toBeGreaterThan(1));
  expect(watcher.seen).toHaveLength(1);

  await server.put(key, { n: 2 });
  await watcher.shows({ data: { n: 2 }, live: false });
  relay.refuse = "none";
  await watcher.shows({ data: { n: 2 }, live: true });
  expect(client.received.at(-1)).toMatchObject({ type: "snapshot", status: 304 });
});
