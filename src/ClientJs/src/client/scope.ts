import type { Api, Client } from "../api/client.js";
import { type PreparedRequest, prepareRequest } from "../calls/request.js";
import { protectWrite } from "../calls/resend.js";
import { CancelledError } from "../common/errors.js";
import { relative, resolvePath } from "../common/path.js";
import type { CallOptions, GatewayResponse } from "../common/types.js";
import type { SnapshotListener } from "../snapshots/snapshot.js";
import type { Core } from "./core.js";
import { join } from "./join.js";

type Prepare = (name: string, body: unknown, options: CallOptions) => PreparedRequest;
type Internals = [core: Core, prepare: Prepare, named: (name: string) => string, pathPrefix: string];

// A property, unlike an entry in a WeakMap, is still found when a UI framework has wrapped the client in a proxy.
const INTERNALS = Symbol();

/** What the standalone functions need of a client. */
export const internals = (client: unknown) => (client as { [INTERNALS]: () => Internals })[INTERNALS]();

/**
 * The public face of a client. Each prefix is empty or ends in a slash. They differ because paths are written as in a URL,
 * while the names of events and handlers are plain text.
 */
export function createScope(core: Core, pathPrefix: string, namePrefix: string): Client {
  const { settings, connection, incoming } = core;
  const named = (name: string) => namePrefix + relative(name);
  const prepare: Prepare = (name, body, options) => prepareRequest(settings, locate, name, body, options);

  function locate(name: string, query?: unknown) {
    if (core.isClosed()) throw new CancelledError("The client is closed");
    return pathPrefix + resolvePath(settings.baseUrl + pathPrefix, name, query);
  }

  async function fetch<T>(name: string, body?: unknown, options: CallOptions = {}) {
    return core.perform(protectWrite(prepare(name, body, options)), options) as Promise<GatewayResponse<T>>;
  }

  const client: Client & { [INTERNALS]: unknown } = {
    [INTERNALS]: () => [core, prepare, named, pathPrefix],
    get state() {
      return connection.currentState();
    },
    onState: connection.onState,
    onConnect: connection.onConnect as Client["onConnect"],
    reset: core.reset,
    close: core.close,
    fetch,

    api(name) {
      const api = {} as Api;
      for (const method of ["get", "post", "put", "patch", "delete"] as const) {
        api[method] = async <T>(body?: unknown, options?: CallOptions) =>
          (await fetch<T>(name, body, { ...options, method })).data;
      }
      return api;
    },

    send: (name, body, { method = "POST" } = {}) => core.calls.send(prepare(name, body, { method })),

    async join(name, body, { method = "POST", ...rest } = {}) {
      const options = { ...rest, method, use: "ws" } as const;
      return join(core, prepare(name, body, options), options);
    },

    onSnapshot(name: string, ...rest: unknown[]) {
      const listener = callable<SnapshotListener>(rest.pop());
      return core.subscriptions.listen(locate(name, rest[0]), listener);
    },

    onEvent: (name, listener) => incoming.onEvent(named(name), callable(listener)),

    scope(prefix) {
      const folder = relative(prefix.replace(/\/*$/, "/"));
      return createScope(core, locate(folder), named(folder));
    },
  };
  return client;
}

export function callable<T>(listener: unknown): T {
  if (typeof listener !== "function") throw new TypeError("A listener must be a function");
  return listener as T;
}
