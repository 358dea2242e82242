import { afterEach, describe, expect, test, vi } from "vitest";
import WebSocket from "ws";
import { connect, connected, eventually, newKey, watch } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";

const pings = (client) => client.sent.filter((message) => message.type === "ping");
const pongs = (client) => client.received.filter((message) => message.type === "pong");

afterEach(() => vi.unstubAllGlobals());

describe("with short heartbeats", () => {
  const server = useServer({ PingAfter: "00:00:00.5", DeadAfter: "00:00:03" });

  test("a link that swallows everything is replaced without waiting for a close, and the server frees it", async () => {
    const relay = await startRelay(server);
    const key = newKey();
    await server.put(key, 1);
    const watcher = watch(await connect(relay), `values/${key}`);
    await watcher.shows({ data: 1 });
    const [dead] = relay.sockets();

    relay.stall();
    await server.put(key, 2);
    await watcher.shows({ data: 2, stale: false, live: true });
    expect(watcher.seen).toContainEqual(expect.objectContaining({ data: 1, stale: true, live: false }));
    await eventually(() => expect(relay.sockets()).not.toContain(dead));
  });

  test("neither side times out while a hidden tab's timers fire once a minute", async () => {
    const timers = holdTimers();
    const client = await connect(server);
    // The server's patience is measured with a peer that answers nothing.
    const mute = new WebSocket(server.url.replace("http", "ws"), { autoPong: false });
    await new Promise((resolve) => mute.on("close", resolve));

    for (let minute = 1; minute <= 3; minute++) {
      timers.jump(60_000);
      await eventually(() => expect(pongs(client)).toHaveLength(minute));
    }
    expect(client.states).toEqual([{ state: "connected" }]);
  });
});

describe.each(["online", "visibilitychange"])("on %s", (name) => {
  const server = useServer();
  const NEVER_MS = 3_600_000;

  function stubPage() {
    const [window, document] = [new EventTarget(), new EventTarget()];
    vi.stubGlobal("addEventListener", window.addEventListener.bind(window));
    vi.stubGlobal("document", document);
    return () => (name === "online" ? window : document).dispatchEvent(new Event(name));
  }

  test("a link that died in sleep is probed at once, and replaced without backoff", async () => {
    const wake = stubPage();
    const relay = await startRelay(server);
    const timers = holdTimers();
    const client = await connect(relay, { reconnectDelayMs: () => NEVER_MS });

    relay.stall();
    wake();
    expect(pings(client)).toHaveLength(1);
    timers.jump(3000);
    expect(client.state).toBe("reconnecting");
    timers.jump(0);
    await connected(client);
  });

  test("a sound link is kept", async () => {
    const wake = stubPage();
    const timers = holdTimers();
    const client = await connect(server);
    wake();
    await eventually(() => expect(pongs(client)).toHaveLength(1));
    timers.jump(3000);
    expect(client.states).toEqual([{ state: "connected" }]);
  });

  test("a backoff is cut short, but a closed client stays closed", async () => {
    const wake = stubPage();
    const relay = await startRelay(server);
    const token = vi.fn();
    const client = await connect(relay, { token, reconnectDelayMs: () => NEVER_MS });
    relay.cut();
    await eventually(() => expect(client.state).toBe("reconnecting"));
    wake();
    await connected(client);

    client.close();
    wake();
    await server.count("a-round-trip-in-which-the-client-could-have-asked");
    expect([client.state, token.mock.calls.length]).toEqual(["closed", 2]);
  });
});
