import type { GatewayRequest, GatewayResponse } from "./types.js";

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
}

type Defaulted = "timeoutMs" | "reconnectDelayMs" | "WebSocket" | "fetch" | "json";

export type Settings = ClientOptions &
  Required<Pick<ClientOptions, Defaulted>> & {
    /** The prefix as an HTTP URL that ends in a slash. */
    base: string;
    socketUrl: string;
  };

export function resolveSettings(url: string | URL, options: ClientOptions): Settings {
  const {
    timeoutMs = 30_000,
    reconnectDelayMs = (attempt: number) => Math.random() * Math.min(1000 * 2 ** attempt, 15_000),
    WebSocket = globalThis.WebSocket,
    fetch = globalThis.fetch,
    json = JSON,
  } = options;
  if (!WebSocket) throw new TypeError('Pass the WebSocket option: import WebSocket from "ws"');

  const { origin, pathname, search } = new URL(url, globalThis.location?.href);
  const prefix = origin.replace(/^ws/, "http") + pathname.replace(/\/+$/, "");
  if (!prefix.startsWith("http")) throw new TypeError(`Not an http(s) or ws(s) URL: ${url}`);

  const socketUrl = `ws${prefix.slice(4)}${search}`;
  return { ...options, timeoutMs, reconnectDelayMs, WebSocket, fetch, json, base: `${prefix}/`, socketUrl };
}
