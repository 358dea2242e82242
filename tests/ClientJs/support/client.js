import { expect, onTestFinished, vi } from "vitest";
import WebSocket from "ws";
import { createClient } from "../../../src/ClientJs/src/index.ts";

export const wires = ["ws", "http"];

/** Retries an assertion until it holds. */
export const eventually = (assertion) => vi.waitFor(assertion, { timeout: 30_000, interval: 10 });

/** A token that the test server accepts until it expires. */
export const tokenFor = (user, lifetimeMs = 3_600_000) => `${user}.${Date.now() + lifetimeMs}`;

let lastKey = 0;
export const newKey = () => `k${++lastKey}`;

/**
 * A real client that retries quickly, is closed with the test, and records its traffic.
 * `rewrite` may alter a message on its way in, to stand in for a fault that a sound server never makes.
 */
export function openClient(target, { rewrite, ...options } = {}) {
  const traffic = { sent: [], received: [], requests: [], states: [] };

  class RecordingSocket extends WebSocket {
    send(frame) {
      traffic.sent.push(JSON.parse(frame));
      super.send(frame);
    }

    emit(event, ...args) {
      if (event !== "message") return super.emit(event, ...args);
      const messages = [JSON.parse(args[0])].flat();
      traffic.received.push(...messages);
      return super.emit(event, rewrite ? JSON.stringify(messages.map(rewrite)) : args[0], false);
    }
  }

  const client = createClient(target.url, {
    WebSocket: RecordingSocket,
    reconnectDelayMs: () => 20,
    ...options,
    async fetch(url, init) {
      const request = { url, ...init };
      traffic.requests.push(request);
      const response = await (options.fetch ?? fetch)(url, init);
      request.status = response.status;
      return response;
    },
  });
  client.onState((state, error) => traffic.states.push({ state, error }));
  onTestFinished(() => client.close());
  return Object.assign(client, traffic, { registrations: () => traffic.sent.filter((m) => m.method === "SNAPSHOT") });
}

export const connected = (client) => eventually(() => expect(client.state).toBe("connected"));

export async function connect(target, options) {
  const client = openClient(target, options);
  await connected(client);
  return client;
}

/** Subscribes, and keeps all that the listener is given. */
export function watch(client, name, query) {
  const seen = [];
  return {
    seen,
    stop: client.onSnapshot(name, query, (snapshot) => void seen.push(snapshot)),
    get now() {
      return seen.at(-1);
    },
    shows: (expected) => eventually(() => expect(seen.at(-1)).toMatchObject(expected)),
  };
}

/** The error that a promise rejects with. */
export const failure = (promise) =>
  promise.then(
    (value) => expect.unreachable(`Resolved to ${JSON.stringify(value)}`),
    (error) => error,
  );

export function deferred() {
  const result = {};
  result.promise = new Promise((resolve) => Object.assign(result, { resolve }));
  return result;
}
