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
 * `rewrite` may alter or add to a message on its way in, to stand in for a fault that a sound server never makes.
 */
export function openClient(target, { rewrite, ...options } = {}) {
  const traffic = { sent: [], received: [], requests: [], states: [], connections: [] };

  class RecordingSocket extends WebSocket {
    send(frame) {
      traffic.sent.push(JSON.parse(frame));
      super.send(frame);
    }

    emit(event, ...args) {
      if (event !== "message") return super.emit(event, ...args);
      const messages = [JSON.parse(args[0])].flat();
      traffic.received.push(...messages);
      return super.emit(event, rewrite ? JSON.stringify(messages.flatMap(rewrite)) : args[0], false);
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
  client.onConnect((connection) => traffic.connections.push(connection));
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

/** Listens to an event, and keeps its bodies. */
export function hear(client, name) {
  const heard = [];
  client.onEvent(name, (body) => heard.push(body));
  return heard;
}

/** The id of a client's latest connection. */
export const idOf = (client) => client.connections.at(-1).id;

/** Resolves once all that the server has queued for these clients has arrived. */
export const drained = (...clients) =>
  Promise.all(clients.map((client) => client.fetch("me", undefined, { use: "ws" })));

/** Cuts a client's link, and resolves once it has a new one. */
export async function reconnect(client, relay) {
  const before = client.connections.length;
  relay.cut();
  await eventually(() => expect(client.connections).toHaveLength(before + 1));
}

/** Keeps `console.error` quiet for this test, and gives its calls. */
export function loggedErrors() {
  const spy = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return spy.mock.calls;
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
