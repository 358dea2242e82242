export type Wire = "ws" | "http";

/** Query parameters. An array repeats its key, a date is written in ISO 8601, and `null` and `undefined` are left out. */
export type Query = URLSearchParams | object;

/** RFC 9457 problem details. */
export interface Problem {
  type?: string;
  title?: string;
  status?: number;
  detail?: string;
  /** The stable name of an error of the gateway's own making. */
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

/** `error` tells of a refused token, or of a token callback that failed. */
export type StateListener = (state: ConnectionState, error?: Error) => unknown;
