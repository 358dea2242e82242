import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { connect, watch, wires } from "../ClientJs/support/client.js";
import { large } from "../ClientJs/support/values.js";
import { startNginx } from "./support/nginx.js";
import { nodeOfSocket, startPair, startRedis } from "./support/nodes.js";

let nodes;
beforeAll(async () => {
  nodes = await startPair({ Redis: await startRedis() });
});

/** Two clients of a new nginx, whose round robin puts one socket on each node. */
async function connectToEach(options) {
  const proxy = await startNginx(nodes);
  const clients = [await connect(proxy, options), await connect(proxy, options)];
  expect(await Promise.all(clients.map(nodeOfSocket))).toEqual(["a", "b"]);
  return clients;
}

test("writes, reads and downloads that land on the node without the socket need no affinity", async () => {
  const landed = new Set();
  const proxy = await startNginx(nodes);
  const client = await connect(proxy, {
    async fetch(url, init) {
      const response = await fetch(url, init);
      const kind = init.method === "PUT" ? "write" : url.includes("?") ? "read" : "download";
      landed.add(`${kind} on ${response.headers.get("x-node")}`);
      return response;
    },
  });
  expect(await nodeOfSocket(client)).toBe("a");
  const watchers = [client, ...(await Promise.all(nodes.map((node) => connect(node))))].map((each) =>
    watch(each, "values/shared"),
  );
  await Promise.all(watchers.map((watcher) => watcher.shows({ status: 404 })));

  // A round makes three requests, so each kind meets the nodes in turn.
  for (let n = 1; n <= 6; n++) {
    await client.api("values/shared").put(large(n));
    expect(watchers[0].now.stale || watchers[0].now.data.n === n).toBe(true);
    await Promise.all(watchers.map((watcher) => watcher.shows({ data: { n }, stale: false })));
    expect(watchers.map(({ now }) => now.data)).toEqual(Array(3).fill(large(n)));
    expect(await client.fetch("values/shared?read")).toMatchObject({ wire: "http", data: large(n) });
  }

  expect([...landed]).toEqual(expect.arrayContaining(["write on b", "read on b", "download on b"]));
});

test("a counter raised 1,000 times through two nodes never goes backwards, though downloads are late", async () => {
  async function lateFetch(url, init) {
    await sleep(randomInt(30));
    const response = await fetch(url, init);
    await sleep(randomInt(60));
    return response;
  }

  const readers = await connectToEach({ fetch: lateFetch });
  const watchers = readers.map((reader) => watch(reader, "counter"));
  await Promise.all(watchers.map((watcher) => watcher.shows({ data: { n: 0 } })));

  async function raise(writer, use) {
    for (let i = 0; i < 125; i++) await writer.api("counter").post(undefined, { use });
  }

  const writers = await connectToEach();
  await Promise.all([...writers, ...writers].flatMap((writer) => wires.map((use) => raise(writer, use))));

  for (const watcher of watchers) {
    await watcher.shows({ data: { n: 1000 }, stale: false, live: true });
    const counts = watcher.seen.map(({ data }) => data.n);
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(counts.at(-1)).toBe(1000);
    expect(new Set(counts.map((n) => n % 2)).size, "both small and large values").toBe(2);
  }
  expect(readers.every((reader) => reader.requests.length > 1)).toBe(true);
});
