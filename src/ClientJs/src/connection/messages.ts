import type { GatewayResponse } from "../common/types.js";

export interface Limits {
  maxMessageBytes: number;
  maxSocketLength: number;
  pingAfterMs: number;
  deadAfterMs: number;
  syncTimeoutMs: number;
}

export interface PatchOperation {
  op: string;
  path: string;
  from?: string;
  value?: unknown;
}

/**
 * Any message from the server, as docs/protocol.md describes them. A lossless JSON parser may give its own objects for the
 * numbers, so they pass through `Number` before use.
 */
export interface Message {
  type?: string;
  id?: unknown;
  method?: string;
  status?: unknown;
  headers?: Record<string, string>;
  body?: unknown;
  encoding?: "text" | "base64";
  etag?: string;
  base?: string;
  patch?: PatchOperation[];
  fetch?: boolean;
  stale?: boolean;
  retry?: "http";
  expiresInMs?: unknown;
  limits?: Record<keyof Limits, unknown>;
}

export function toResponse({ status, headers, body, encoding }: Message): GatewayResponse {
  return {
    status: Number(status),
    headers: body === undefined || encoding ? { ...headers } : { "content-type": "application/json", ...headers },
    data: encoding === "base64" ? Uint8Array.from(atob(body as string), (char) => char.charCodeAt(0)) : body,
    wire: "ws",
  };
}
