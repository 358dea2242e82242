import { expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { resolveSettings } from "../../../src/ClientJs/src/common/settings.ts";
import { connect, eventually, newKey, openClient, watch } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { startServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";

async function startOwnServer() {
  const server = await startServer();
  onTestFinished(server.stop);
  return server;
}

test("a current value costs a 304 after the server has restarted, and keeps its identity", async () => {
  const [first, second] = await Promise.all([startOwnServer(), startOwnServer()]);
  const key = newKey();
  await Promise.all([first.put(key, { a: 1 }), second.put(key, { a: 1 })]);
  const relay = await startRelay(first);
  const client = await connect(relay);
  const watcher = watch(client, `values/${key}`);
  await watcher.shows({ data: { a: 1 } });

  relay.server = second;
  await first.stop();
  await eventually(() => expect(client.received.at(-1)).toMatchObject({ type: "snapshot", status: 304 }));
  await watcher.shows({ stale: false, live: true });
  expect(watcher.now.data).toBe(watcher.seen[0].data);
});

test("when the server dies under 1,000 clients, their first attempts are spread out", async () => {
  const server = await startOwnServer();
  const timers = holdTimers();
  const clients = Array.from({ length: 1000 }, () => openClient(server, { reconnectDelayMs: undefined }));
  const states = () => [...new Set(clients.map((client) => client.state))];
  await eventually(() => expect(states()).toEqual(["connected"]));

  await server.stop();
  await eventually(() => expect(states()).toEqual(["reconnecting"]));
  const delays = timers.delays();
  expect(delays).toHaveLength(1000);
  for (let fromMs = 0; fromMs < 1000; fromMs += 200) {
    const share = delays.filter((delay) => delay >= fromMs && delay < fromMs + 200).length;
    expect(share).toBeGreaterThan(100);
    expect(share).toBeLessThan(300);
  }
});

test("the default backoff doubles its bound up to 15 s, without end", () => {
  const { reconnectDelayMs } = resolveSettings("http://app.test", { WebSocket });
  for (const [attempt, boundMs] of Object.entries({ 0: 1000, 1: 2000, 3: 8000, 4: 15_000, 5000: 15_000 })) {
    const longest = Math.max(...Array.from({ length: 1000 }, () => reconnectDelayMs(Number(attempt))));
    expect(longest).toBeGreaterThan(boundMs * 0.9);
    expect(longest).toBeLessThanOrEqual(boundMs);
  }
});
