import type { Settings } from "../common/settings.js";
import type { CallOptions, GatewayRequest } from "../common/types.js";
import type { Link } from "../connection/link.js";
import type { Message, Outgoing } from "../connection/messages.js";

/** A body that is already serialized, so that it can be sent on either wire, and sent again. */
interface PreparedBody {
  headers: Record<string, string>;
  /** A body that either wire can carry. */
  payload?: string | Uint8Array<ArrayBuffer>;
  encoding?: "text" | "base64";
  /** A body that only HTTP can carry. */
  httpBody?: Blob | FormData | URLSearchParams;
}

export interface PreparedRequest extends GatewayRequest, PreparedBody {
  /** Asks for a stream, with room for this many items. */
  stream?: number;
  onItem?: (item: Message, link: Link) => void;
  /** Told of each attempt that may have arrived but got no answer, with its mark for `Idempotency-Resend`. */
  onLost?: (mark: string) => void;
}

/** Turns a name and a query into a path below the gateway's prefix. */
export type Locate = (name: string, query?: unknown) => string;

export const isJson = (contentType = "") => /^[^;]*[/+]json\s*(;|$)/i.test(contentType);

export const isRead = ({ method }: GatewayRequest) => /^(GET|HEAD|OPTIONS)$/.test(method);

export function prepareRequest(
  settings: Settings,
  locate: Locate,
  name: string,
  body: unknown,
  options: CallOptions,
): PreparedRequest {
  const method = options.method?.toUpperCase() ?? (body == null ? "GET" : "POST");
  const [query, content] = /^(GET|HEAD|DELETE)$/.test(method) ? [body] : [undefined, body];
  return { method, path: locate(name, query), ...prepareBody(settings, content, options) };
}

export function prepareBody(settings: Settings, body: unknown, options: CallOptions): PreparedBody {
  const headers = Object.fromEntries(new Headers(options.headers));
  if (body === undefined) return { headers };

  if (body instanceof Blob || body instanceof FormData || body instanceof URLSearchParams) {
    if (options.use === "ws") throw new TypeError("A file or form needs HTTP");
    return { headers, httpBody: body };
  }

  const view = body instanceof ArrayBuffer ? new Uint8Array(body) : body;
  if (ArrayBuffer.isView(view)) {
    headers["content-type"] ??= "application/octet-stream";
    // Copied, because the caller may reuse its buffer while the request waits for a token or the socket.
    const payload = new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
    return { headers, payload, encoding: "base64" };
  }

  const contentType = headers["content-type"];
  const encoding = contentType && !isJson(contentType) ? "text" : undefined;
  return { headers, payload: encoding && typeof body === "string" ? body : settings.json.stringify(body), encoding };
}

/** The fields of a call's message, but for its id and body. */
export function socketHead({ method, path, headers, encoding, stream }: PreparedRequest): Outgoing {
  return { method, path, headers: Object.keys(headers).length ? headers : undefined, encoding, stream };
}

/** The JSON text of a message's `body` field. */
export function socketBody({ payload, encoding }: PreparedBody): string | undefined {
  if (typeof payload !== "object") return encoding ? JSON.stringify(payload) : payload;
  let binary = "";
  for (const byte of payload) binary += String.fromCharCode(byte);
  return `"${btoa(binary)}"`;
}
