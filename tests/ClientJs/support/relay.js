import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { onTestFinished } from "vitest";

/** A TCP proxy on loopback that a test can make slow, silent or broken. It ends with the test. */
export async function startRelay(server) {
  const links = new Set();
  const relay = {
    url: "",
    server,
    /** Which new connections are turned away: "none", "sockets" or "all". */
    refuse: "none",
    /** Whether new connections are accepted and then ignored. */
    swallowNew: false,
    /** These slow what the server sends, on each connection. */
    delayMs: 0,
    bytesPerSecond: Number.POSITIVE_INFINITY,
    /** WebSocket handshakes seen, refused ones included. */
    handshakes: 0,
    /** The WebSockets whose server side is still open. */
    sockets: () => [...links].filter((link) => link.isSocket && !link.upstream.destroyed),
    /** Swallows both directions of the open connections, closes included. */
    stall() {
      for (const link of links) link.stalled = true;
    },
    cut() {
      for (const link of links) {
        link.client.destroy();
        link.upstream.destroy();
      }
      links.clear();
    },
  };

  async function forward(link, from, to, slowed) {
    try {
      for await (const chunk of from.iterator({ destroyOnReturn: false })) {
        const pauseMs = slowed ? relay.delayMs + (chunk.length / relay.bytesPerSecond) * 1000 : 0;
        if (pauseMs) await sleep(pauseMs);
        if (!link.stalled) to.write(chunk);
      }
    } catch {
      // A reset is one more way for a side to end.
    }
    from.destroy();
    if (!link.stalled) to.end();
  }

  const listener = net.createServer({ noDelay: true }, (client) => {
    client.on("error", () => {});
    client.once("readable", () => {
      const head = client.read();
      if (!head) return client.destroy();
      const isSocket = /^upgrade: websocket/im.test(head.toString("latin1"));
      if (isSocket) relay.handshakes++;
      if (relay.refuse === "all" || (relay.refuse === "sockets" && isSocket)) return client.destroy();

      client.unshift(head);
      const upstream = net.connect({ host: "127.0.0.1", port: relay.server.port, noDelay: true });
      upstream.on("error", () => {});
      const link = { client, upstream, isSocket, stalled: relay.swallowNew };
      links.add(link);
      forward(link, client, upstream, false);
      forward(link, upstream, client, true);
    });
  });
  await once(listener.listen({ host: "127.0.0.1", port: 0, backlog: 2048 }), "listening");
  relay.url = `http://127.0.0.1:${listener.address().port}/api`;
  onTestFinished(() => {
    relay.refuse = "all";
    relay.cut();
    listener.close();
  });
  return relay;
}
