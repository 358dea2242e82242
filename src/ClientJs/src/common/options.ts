import type { GatewayRequest, GatewayResponse, Query } from "./types.js";

type Token = string | null | undefined;

export interface ClientOptions {
  /**
   * Gives the bearer token, or nothing for an anonymous client. It is asked before each connection, ahead of the token's
   * expiry and after a 401, and has `timeoutMs` to answer.
   */
  token?: () => Token | Promise<Token>;
  /** How long a call may take. Default: 30,000. */
  timeoutMs?: number;
  /** The largest request body, in bytes, that is sent on the socket. Default: the server's. */
  maxSocketLength?: number;
  /**
   * The wait before a retry, counted from 0. Default: a random time of up to 1 s, with the bound doubling to 15 s.
   * The count starts over once a connection has stayed up for 5 s.
   */
  reconnectDelayMs?: (attempt: number) => number;
  /** Default: the global one. Node 20 has none, so pass that of the `ws` package. */
  WebSocket?: new (
    url: string,
  ) => { send(data: string): void; close(code?: number): void };
  /** Default: the global one. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Whether HTTP requests carry cookies, as in `fetch`. A page on another origin needs `"include"` for that. */
  credentials?: "omit" | "same-origin" | "include";
  /** Reads and writes all bodies. Pass a lossless implementation to keep digits that a `number` cannot hold. Default: `JSON`. */
  json?: { parse(text: string): unknown; stringify(value: unknown): string | undefined };
  /** Sees the final response to each call, whatever its status. */
  onResponse?: (response: GatewayResponse, request: GatewayRequest) => unknown;
  /** Sent with each greeting, for the server's `GatewayConnection.Parameters`. Values are turned into text as in a query. */
  parameters?: Query;
  /** Gets the messages of a type that this client does not know, which are otherwise ignored. */
  onUnknownMessage?: (message: Record<string, unknown>) => unknown;
}
