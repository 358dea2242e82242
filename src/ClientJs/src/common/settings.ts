import type { ClientOptions } from "./options.js";
import { toSearchParams } from "./path.js";

type Defaulted = "timeoutMs" | "reconnectDelayMs" | "WebSocket" | "fetch" | "json";

export type Settings = ClientOptions &
  Required<Pick<ClientOptions, Defaulted>> & {
    /** The prefix as an HTTP URL that ends in a slash. */
    baseUrl: string;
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

  const socketUrl = `ws${prefix.slice(4)}${search}${search ? "&" : "?"}hello`;
  const parameters = options.parameters && Object.fromEntries(toSearchParams(options.parameters));
  return {
    ...options,
    timeoutMs,
    reconnectDelayMs,
    WebSocket,
    fetch,
    json,
    parameters,
    baseUrl: `${prefix}/`,
    socketUrl,
  };
}
