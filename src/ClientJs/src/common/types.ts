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

/** Any path of properties, ending in a call. A typed client, or an interface of your own, has them checked. */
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
