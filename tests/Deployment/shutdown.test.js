import { expect, test } from "vitest";
import WebSocket from "ws";
import { connect, eventually, openClient, watch, wires } from "../ClientJs/support/client.js";
import { startRelay } from "../ClientJs/support/relay.js";
import { holdTimers } from "../ClientJs/support/timers.js";
import { startPair } from "./support/nodes.js";

test("on SIGTERM writes are answered, 100 idle sockets get 1001, and their clients come back spread out", async () => {
  const [old, successor] = await startPair();
  const balancer = await startRelay(old);
  const timers = holdTimers();
  const closeCodes = [];
  class NotingSocket extends WebSocket {
    constructor(url) {
      super(url);
      this.on("close", (code) => closeCodes.push(code));
    }
  }

  const options = { WebSocket: NotingSocket, reconnectDelayMs: undefined };
  const idle = Array.from({ length: 100 }, () => openClient(balancer, options));
  const watchers = idle.map((client) => watch(client, "values/kept"));
  const countLive = (matches) => watchers.filter(({ now }) => now?.live && !now.stale && matches(now)).length;
  await eventually(() => expect(countLive(({ status }) => status === 404)).toBe(100));

  const writer = await connect(old, { ...options, reconnectDelayMs: () => 60_000 });
  const writes = Promise.all(wires.map((use) => writer.fetch("slow", {}, { use })));
  await eventually(async () => expect(await writer.api("slow").get()).toBe(2));

  balancer.server = successor;
  old.child.kill("SIGTERM");

  expect(await writes).toMatchObject(wires.map((wire) => ({ status: 200, data: "Unhealthy", wire })));
  await eventually(() => expect(old.child.exitCode).toBe(0));
  await eventually(() => expect(closeCodes).toEqual(Array(101).fill(1001)));

  const delays = timers.delays().filter((delay) => delay <= 1000);
  expect(delays).toHaveLength(100);
  expect(new Set(delays.map((delay) => Math.floor(delay / 200))).size, "fifths of a second in use").toBeGreaterThan(4);

  await fetch(`${successor.url}/values/kept`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: 1,
  });
  timers.jump(1000);
  await eventually(() => expect(countLive(({ data }) => data === 1)).toBe(100));
});
