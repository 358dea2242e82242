import { createCalls } from "./calls/calls.js";
import { isRead, prepareRequest } from "./calls/request.js";
import { createDeadlines } from "./common/deadlines.js";
import { CancelledError } from "./common/errors.js";
import { type ClientOptions, resolveSettings } from "./common/options.js";
import { resolvePath } from "./common/path.js";
import type { CallOptions, ConnectionState, GatewayResponse, Query, StateListener } from "./common/types.js";
import { createConnection } from "./connection/connection.js";
import { createCredentials } from "./connection/credentials.js";
import type { SnapshotListener } from "./snapshots/snapshot.js";
import { createSubscriptions } from "./snapshots/subscriptions.js";

type Method<Argument> = <T = unknown>(argument?: Argument, options?: Omit<CallOptions, "method">) => Promise<T>;

/** The methods of one endpoint. Each resolves to the body of the result. */
export interface Api {
  get: Method<Query>;
  post: Method<unknown>;
  put: Method<unknown>;
  patch: Method<unknown>;
  delete: Method<Query>;
}

export interface Client {
  readonly state: ConnectionState;
  /** `name` is a path below the prefix, written as in a URL. */
  api(name: string): Api;
  /** Makes a call and resolves to its whole response. For GET and DELETE, `body` is the query. */
  fetch<T = unknown>(name: string, body?: unknown, options?: CallOptions): Promise<GatewayResponse<T>>;
  /**
   * Makes a call that wants no reply, a POST by default. Such calls leave in order. The promise tells only that the call
   * has left, and may be ignored.
   */
  send(name: string, body?: unknown, options?: Pick<CallOptions, "method">): Promise<void>;
  /** Watches a live endpoint. Returns the function that stops watching. */
  onSnapshot<T = unknown>(name: string, listener: SnapshotListener<T>): () => void;
  onSnapshot<T = unknown>(name: string, query: Query | null | undefined, listener: SnapshotListener<T>): () => void;
  /** Reports each later change of `state`. Returns the function that stops listening. */
  onState(listener: StateListener): () => void;
  /** Starts afresh after a sign-in or sign-out: cancels calls, drops the token and all held values, and reconnects. */
  reset(): void;
  /** Cancels calls, ends subscriptions and disconnects, for good. */
  close(): void;
}

/** Creates a client for the gateway at a prefix, such as `https://example.com/api`, or `/api` in a page, and connects it. */
export function createClient(url: string | URL, options: ClientOptions = {}): Client {
  const settings = resolveSettings(url, options);
  const deadlines = createDeadlines();
  const credentials = createCredentials(settings, deadlines);
  const connection = createConnection(settings, credentials);
  const calls = createCalls(settings, deadlines, credentials, connection);
  const subscriptions = createSubscriptions(settings, deadlines, credentials, connection);
  let closed = false;

  function ensureOpen() {
    if (closed) throw new CancelledError("The client is closed");
  }

  async function fetch<T>(name: string, body?: unknown, options: CallOptions = {}) {
    ensureOpen();
    const request = prepareRequest(settings, name, body, options);
    const response = await calls.call(request, options);
    if (!isRead(request) && options.waitForSnapshots !== false) await subscriptions.showWrite(response.wire, options);
    return response as GatewayResponse<T>;
  }

  return {
    get state() {
      return connection.state();
    },
    onState: connection.onState,
    fetch,

    api(name) {
      const bind =
        (method: string) =>
        async <T>(body?: unknown, options?: CallOptions) =>
          (await fetch<T>(name, body, { ...options, method })).data;
      return { get: bind("GET"), post: bind("POST"), put: bind("PUT"), patch: bind("PATCH"), delete: bind("DELETE") };
    },

    send(name, body, { method = "POST" } = {}) {
      ensureOpen();
      return calls.send(prepareRequest(settings, name, body, { method }));
    },

    onSnapshot(name: string, ...rest: unknown[]) {
      ensureOpen();
      const listener = rest.pop();
      if (typeof listener !== "function") throw new TypeError("onSnapshot needs a listener");
      return subscriptions.listen(resolvePath(settings.base, name, rest[0]), listener as SnapshotListener);
    },

    reset() {
      if (closed) return;
      deadlines.cancelAll();
      credentials.forget();
      connection.reset();
    },

    close() {
      closed = true;
      deadlines.cancelAll();
      subscriptions.close();
      connection.close();
    },
  };
}
