import type { GatewayResponse, Problem } from "../common/types.js";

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
  path?: string;
  name?: string;
  connection?: string;
  reconnect?: boolean;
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

/** Any message to the server. A body that the application gave is not among the fields: it is passed as JSON text. */
export interface Outgoing
  extends Pick<Message, "type" | "id" | "method" | "path" | "status" | "headers" | "encoding" | "etag" | "fetch"> {
  body?: Problem;
  sync?: boolean;
  stream?: number;
  count?: number;
  token?: string;
  accept?: string[];
  params?: object;
}

/** What the server would answer to a message above its limit, which is therefore never sent. */
export const TOO_LARGE = {
  status: 413,
  body: { status: 413, code: "message_too_large", limit: "MaxMessageBytes", title: "Message too large" },
};

export function toResponse({ status, headers, body, encoding }: Message): GatewayResponse {
  return {
    status: Number(status),
    headers: body === undefined || encoding ? { ...headers } : { "content-type": "application/json", ...headers },
    data: encoding === "base64" ? Uint8Array.from(atob(body as string), (char) => char.charCodeAt(0)) : body,
    wire: "ws",
  };
}
