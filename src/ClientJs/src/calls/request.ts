import type { Settings } from "../common/options.js";
import { resolvePath } from "../common/path.js";
import type { CallOptions, GatewayRequest } from "../common/types.js";

type Bytes = Uint8Array<ArrayBuffer>;

/** A request whose body is already serialized, so that it can be sent on either wire, and sent again. */
export interface PreparedRequest extends GatewayRequest {
  headers: Record<string, string>;
  /** A body that either wire can carry. */
  content?: string | Bytes;
  encoding?: "text" | "base64";
  /** A body that only HTTP can carry. */
  form?: Blob | FormData | URLSearchParams;
}

export const isJson = (contentType: string) => /^[^;]*[/+]json\s*(;|$)/i.test(contentType);

export const isRead = ({ method }: GatewayRequest) => /^(GET|HEAD|OPTIONS)$/.test(method);

export function prepareRequest(settings: Settings, name: string, body: unknown, options: CallOptions): PreparedRequest {
  const method = options.method?.toUpperCase() ?? (body === undefined ? "GET" : "POST");
  const takesQuery = /^(GET|HEAD|DELETE)$/.test(method);
  const headers = Object.fromEntries(new Headers(options.headers));
  const request = { method, path: resolvePath(settings.base, name, takesQuery ? body : undefined), headers };
  if (takesQuery || body === undefined) return request;

  if (body instanceof Blob || body instanceof FormData || body instanceof URLSearchParams) {
    if (options.use === "ws") throw new TypeError("A file or form needs HTTP");
    return { ...request, form: body };
  }

  const view = body instanceof ArrayBuffer ? new Uint8Array(body) : body;
  if (ArrayBuffer.isView(view)) {
    headers["content-type"] ??= "application/octet-stream";
    // Copied, because the caller may reuse its buffer while the request waits for a token or the socket.
    const content = new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
    return { ...request, content, encoding: "base64" };
  }

  const contentType = headers["content-type"];
  const encoding = contentType && !isJson(contentType) ? "text" : undefined;
  return { ...request, content: encoding && typeof body === "string" ? body : settings.json.stringify(body), encoding };
}

/** The fields of a call's message, but for its id and body. */
export function socketHead({ method, path, headers, encoding }: PreparedRequest) {
  return { method, path, headers: Object.keys(headers).length ? headers : undefined, encoding };
}

/** The JSON text of a message's `body` field. */
export function socketBody({ content, encoding }: PreparedRequest): string | undefined {
  if (typeof content !== "object") return encoding ? JSON.stringify(content) : content;
  let binary = "";
  for (const byte of content) binary += String.fromCharCode(byte);
  return `"${btoa(binary)}"`;
}
