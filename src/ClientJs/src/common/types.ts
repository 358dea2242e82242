import type { SnapshotListener } from "../snapshots/snapshot.js";

export type Wire = "ws" | "http";

/** Query parameters. An array repeats its key, a date is written in ISO 8601, and `null` and `undefined` are left out. */
export type Query = URLSearchParams | object;

/** RFC 9457 problem details. */
export interface Problem {
  type?: string;
  title?: string;
  status?: number;
  detail?: string;
  /** The stable name of an error of the gateway's own making, or of an exception that the application has mapped. */
  code?: string;
  /** The server option that was exceeded. */
  limit?: string;
  /** Validation messages by field. */
  errors?: Record<string, string[]>;
  [extension: string]: unknown;
}

export interface CallOptions {
  /** Default: GET without a body, POST with one. */
  method?: string;
  /** Insists on one wire. With `"ws"` the call waits for the socket, within its timeout. */
  use?: Wire;
  /** Default: the client's `timeoutMs`. */
  timeoutMs?: number;
  signal?: AbortSignal;
  headers?: Record<string, string>;
  /** `false` lets a write resolve before this client's subscriptions show it. */
  waitForSnapshots?: boolean;
  /**
   * Gets each status that the handler reports, and each one restarts the timeout. The call waits for the socket, unless it
   * has to go by HTTP.
   */
  onProgress?(status: unknown): unknown;
}

/** `timeoutMs` bounds each wait for an item. */
export type StreamOptions = Omit<CallOptions, "use">;

/** The default `method` is POST. `signal` stops the repeating too. */
export interface JoinOptions extends Omit<CallOptions, "use" | "onProgress"> {
  /** Gets the failures of the repeated calls. Default: `console.error`. */
  onError?: (error: Error) => unknown;
}

/**
 * Its result is the reply, and a `StatusError` that it throws gives the reply's status and problem.
 * `signal` fires when the server stops waiting or the connection ends.
 */
export type CallHandler<T = unknown> = (body: T, call: { signal: AbortSignal }) => unknown;

export interface ConnectedInfo<T = unknown> {
  /** The id by which the server knows this connection. */
  id: string;
  /** What the server's connected hook gave, if anything. */
  welcome: T;
  /** `false` for the first connection since the client was created or reset. */
  isReconnect: boolean;
}

/** Any path of properties, ending in a call. Give `rpc` an interface of your own to have paths and bodies checked. */
export interface Rpc {
  <T = unknown>(body?: unknown, options?: Omit<CallOptions, "method">): Promise<T>;
  readonly [segment: string]: Rpc;
}

export interface GatewayRequest {
  method: string;
  /** Relative to the prefix, query included. */
  path: string;
}

export interface GatewayResponse<T = unknown> {
  status: number;
  /** Names are lower case. */
  headers: Record<string, string>;
  /** Parsed JSON, a string for text, a `Uint8Array` for anything else, and `undefined` for no body. */
  data: T;
  wire: Wire;
}

export type ConnectionState = "connecting" | "connected" | "reconnecting" | "closed";

/** `error` tells why the server refused or closed the socket, or that the token callback failed. */
export type StateListener = (state: ConnectionState, error?: Error) => unknown;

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
  /** Listens to the server's events of one name. Returns the function that stops listening. */
  onEvent<T = unknown>(name: string, listener: (body: T) => unknown): () => void;
  /**
   * Makes a call on the socket now, and again on each new connection. Resolves, once it has succeeded, to the function
   * that stops the repeating.
   */
  join(name: string, body?: unknown, options?: JoinOptions): Promise<() => void>;
  /** The same client, socket and state, with every path, event name and handler name below a prefix. */
  scope(prefix: string): Client;
  /** Reports each later connection. Returns the function that stops listening. */
  onConnect<T = unknown>(listener: (connection: ConnectedInfo<T>) => unknown): () => void;
  /** Reports each later change of `state`. Returns the function that stops listening. */
  onState(listener: StateListener): () => void;
  /** Starts afresh after a sign-in or sign-out: ends calls and joins, drops the token and held values, and reconnects. */
  reset(): void;
  /** Cancels calls, ends subscriptions and disconnects, for good. */
  close(): void;
}
