import { createClient, type GatewayResponse, StatusError } from "../../../ClientJs/src/index.js";
import { createMeter, type Transfer } from "./meter.js";

export type Connection = ReturnType<typeof openConnection>;

/** JSON that is sent as it was typed, with every digit of its numbers. */
export class JsonText {
  constructor(readonly text: string) {}
}

const CONNECT_WITHIN_MS = 10_000;

/** One client, for one gateway and one token. */
export function openConnection(prefix: string, token: string | undefined) {
  const transfers = new Set<(path: string, transfer: Transfer) => void>();
  const waiting = new Set<() => void>();
  /** A `StatusError` keeps only an object body intact, but shares its headers with the whole response. */
  const responses = new WeakMap<object, GatewayResponse>();
  /** What the server last said against a socket. */
  let refusal: string | undefined;
  let changes = 0;

  function wake(reason: string | undefined) {
    refusal = client.state === "connected" && !reason ? undefined : (reason ?? refusal);
    for (const resolve of waiting) resolve();
  }

  function report(path: string, transfer: Transfer) {
    for (const listener of transfers) listener(path, transfer);
  }

  const client = createClient(prefix, {
    ...createMeter(report, prefix, ({ code, reason }) => wake(reason ? `${code} ${reason}` : undefined)),
    token: () => token,
    json: { parse: JSON.parse, stringify: (value) => (value instanceof JsonText ? value.text : JSON.stringify(value)) },
    onResponse: (response) => responses.set(response.headers, response),
  });
  client.onState((_, error) => {
    changes++;
    wake(error?.message);
  });

  return {
    client,

    /** It stays the same for as long as one socket stays open. */
    stateChanges: () => changes,

    /** Why there is no socket now, or nothing if there is one. */
    trouble: () =>
      client.state === "connected" ? undefined : `The socket is not open${refusal ? `: ${refusal}` : "."}`,

    /** Resolves once the attempt to connect has ended, either way. */
    settled: () =>
      new Promise<void>((resolve) => {
        if (client.state === "connected" || client.state === "closed") return resolve();
        const timer = setTimeout(done, CONNECT_WITHIN_MS);
        waiting.add(done);
        function done() {
          clearTimeout(timer);
          waiting.delete(done);
          resolve();
        }
      }),

    /** Resolves to the response, whatever its status. */
    async call(method: string, path: string, headers: Record<string, string>, body: unknown) {
      try {
        return await client.fetch(path, body, { method, headers: { accept: "*/*", ...headers } });
      } catch (error) {
        const response = error instanceof StatusError && responses.get(error.headers);
        if (!response) throw error;
        return response;
      }
    },

    onTransfer(path: string, listener: (transfer: Transfer) => void): () => void {
      const ofPath = (each: string, transfer: Transfer) => each === path && listener(transfer);
      transfers.add(ofPath);
      return () => transfers.delete(ofPath);
    },
  };
}
