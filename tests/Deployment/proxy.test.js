import { once } from "node:events";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { connect, watch, wires } from "../ClientJs/support/client.js";
import { large } from "../ClientJs/support/values.js";
import { startNginx } from "./support/nginx.js";
import { startPair } from "./support/nodes.js";

let pinging, quiet;
beforeAll(async () => {
  [pinging, quiet] = await startPair(
    { PathBase: "/app", "Gateway:PingAfter": "00:00:00.1" },
    { "Gateway:PingAfter": "00:05:00", "Gateway:DeadAfter": "00:15:00" },
  );
});

async function openBareSocket({ url }) {
  const socket = new WebSocket(url);
  onTestFinished(() => socket.terminate());
  await once(socket, "open");
  return socket;
}

test("heartbeats keep an idle socket open for longer than nginx's read timeout", async () => {
  // The timeout bounds a handshake too, and a node's first one is slow.
  await Promise.all([connect(pinging), connect(quiet)]);
  const [proxy, control] = await Promise.all([pinging, quiet].map((node) => startNginx([node], { readTimeout: "5s" })));
  const client = await connect(proxy);
  const bare = await openBareSocket(proxy);

  // This one is younger than both, and has no heartbeat.
  const [code] = await once(await openBareSocket(control), "close");
  expect(code).toBe(1006);

  expect(await client.fetch("echo", 1)).toMatchObject({ data: 1, wire: "ws" });
  expect(client.states.map(({ state }) => state)).toEqual(["connected"]);
  expect(bare.readyState).toBe(WebSocket.OPEN);
  bare.send('{"type":"ping"}');
  expect(`${await once(bare, "message")}`).toContain("pong");
});

test.each([
  ["UsePathBase", "kept", () => startNginx([pinging])],
  ["a proxy that strips it", "stripped", () => startNginx([quiet], { stripsPrefix: true })],
])("under /app/ by %s, the socket, calls, links and fallback work", async (_, key, startProxy) => {
  const url = `${(await startProxy()).origin}/app/api`;
  const client = await connect({ url });
  const watcher = watch(client, `values/${key}`);
  await watcher.shows({ status: 404 });

  for (const [value, wire] of [
    [{ n: 1 }, "ws"],
    [large(2, 2, 1_100_000), "http"],
  ]) {
    const written = await client.fetch(`values/${key}`, value, { method: "PUT" });
    expect(written).toMatchObject({ wire, headers: { location: `${url}/values/${key}` } });
    await watcher.shows({ data: { n: value.n }, live: true });
    expect(watcher.now.data).toEqual(value);
    expect(await client.fetch(`values/${key}`)).toMatchObject({ wire, data: value });
  }
});

test.each(wires)("a client cannot claim a prefix or a scheme through nginx, by %s", async (use) => {
  const headers = { "x-forwarded-prefix": "/claimed", "x-forwarded-proto": "https" };
  const client = await connect(await startNginx([quiet]), {
    fetch: (url, init) => fetch(url, { ...init, headers }),
    WebSocket: class extends WebSocket {
      constructor(url) {
        super(url, { headers });
      }
    },
  });

  expect(await client.api("where").get(undefined, { use })).toMatchObject({ pathBase: "", scheme: "http" });
});
