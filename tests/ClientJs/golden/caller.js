import { once } from "node:events";
import { onTestFinished } from "vitest";
import WebSocket from "ws";
import {
  CancelledError,
  createClient,
  OutcomeUnknownError,
  onCall,
  StatusError,
  stream,
} from "../../../src/ClientJs/src/index.ts";
import { next, soon } from "./next.js";

const asJson = (value) =>
  JSON.parse(
    JSON.stringify(value, (_, part) =>
      part instanceof Uint8Array ? { base64: Buffer.from(part).toString("base64") } : part,
    ),
  );

function describeError(error) {
  if (error instanceof StatusError) return { status: error.status, code: error.code };
  if (error instanceof OutcomeUnknownError) return "outcome unknown";
  if (error instanceof CancelledError) return "cancelled";
  return error.closeCode ? { closeCode: error.closeCode } : `${error}`;
}

/** The application in front of the client in every conversation, as tests/Frames/README.md describes it. */
export function startCaller(url, { tokens = [], params }, placeholders) {
  const patience = new AbortController();
  const seen = {};
  const queueOf = (kind) => (seen[kind] ??= []);
  const see = (kind, value) => void queueOf(kind).push(asJson(value));
  const seeError = (error) => see("error", describeError(error));
  let tokensGiven = 0;
  let snapshot;
  let unsubscribe;

  const client = createClient(url, {
    WebSocket,
    token: () => tokens[tokensGiven++] ?? tokens.at(-1),
    parameters: params,
    reconnectDelayMs: () => 10,
    onUnknownMessage: (message) => see("unknown", message),
  });
  onTestFinished(() => client.close());
  client.onConnect(({ id, welcome }) => see("connected", { id, welcome }));
  client.onState((state, error) => state === "closed" && error && see("stopped", describeError(error)));
  client.onEvent("chat/message", (body) => see("event", body));
  onCall(client, "confirm", (question) => {
    see("asked", question);
    return true;
  });
  onCall(client, "ponder", async (question, { signal }) => {
    see("asked", question);
    await once(signal, "abort");
    see("abandoned", true);
    return true;
  });

  async function readStream({ path, ...options }) {
    const items = [];
    for await (const item of stream(client, path, undefined, options)) items.push(item);
    see("items", items);
  }

  const deeds = {
    call({ path, body, base64, progress, ...options }) {
      const onProgress = progress && ((status) => see("progress", status));
      client
        .fetch(path, base64 ? Buffer.from(base64, "base64") : body, { ...options, onProgress, signal: patience.signal })
        .then(({ status, wire, headers, data }) => see("result", { status, wire, headers, body: data }), seeError);
    },
    stream: (call) => void readStream(call).catch(seeError),
    send: ({ path, body }) => client.send(path, body),
    cancel: () => patience.abort(),
    subscribe(path) {
      unsubscribe = client.onSnapshot(path, ({ status, data, stale, ended, error }) => {
        snapshot = asJson({ status, body: data, stale, ended, error: error?.status });
      });
    },
    unsubscribe: () => unsubscribe(),
  };

  async function expectSighting(kind, expected) {
    // A listener may skip values, so only the latest counts.
    if (kind === "snapshot") return soon(() => placeholders.expect(expected, snapshot));

    const actual = await next(queueOf(kind));
    if (kind === "result") {
      const named = Object.keys(expected.headers ?? {}).map((name) => [name, actual.headers[name]]);
      actual.headers = expected.headers && Object.fromEntries(named);
    }
    placeholders.expect(expected, asJson(actual));
  }

  return {
    steps: {
      caller(deed) {
        const [[name, value]] = Object.entries(deed);
        return deeds[name](value);
      },
      callerSees: (sighting) => expectSighting(...Object.entries(sighting)[0]),
    },
    unclaimed: () => Object.keys(seen).filter((kind) => seen[kind].length),
  };
}
