import type { GatewayResponse, Wire } from "../../../ClientJs/src/index.js";
import { JsonText } from "../connections/connection.js";
import type { Pool } from "../connections/pool.js";
import { findTarget, NO_GATEWAY } from "../connections/target.js";
import type { BuiltRequest } from "../swagger/system.js";

/** How a response came, and why if that is not as asked. */
export interface Delivery {
  wire: Wire;
  reason?: string;
}

const FELL_BACK = "The socket leaves large bodies, binary results and headers outside AllowedHeaders to HTTP.";
const LOST = "The socket was lost, so the call was sent again. A write's idempotency key keeps it from running twice.";

const isJson = (headers: Record<string, string>) => /^[^;]*[/+]json\s*(;|$)/i.test(headers["content-type"] ?? "");

export async function sendByHttp(request: BuiltRequest, reason?: string): Promise<[Response, Delivery]> {
  return [await fetch(request.url, request), { wire: "http", reason }];
}

/** Sends a request as an application's client would once it is connected, which includes falling back to HTTP. */
export async function sendBySocket(
  prefixes: string[],
  pool: Pool,
  request: BuiltRequest,
): Promise<[Response, Delivery]> {
  const target = findTarget(prefixes, request);
  const { method, body } = request;
  if (!target) return sendByHttp(request, NO_GATEWAY);
  if (body != null && typeof body !== "string") return sendByHttp(request, "Files and multipart forms go by HTTP.");
  if (body && /^(GET|HEAD|DELETE)$/i.test(method)) return sendByHttp(request, `A ${method} with a body goes by HTTP.`);

  const [connection, release] = pool.lease(target);
  try {
    await connection.settled();
    const trouble = connection.trouble();
    if (trouble) return await sendByHttp(request, trouble);

    const before = connection.stateChanges();
    const reply = await connection.call(method, target.path, target.headers, toBody(body, target.headers));
    const reason = connection.stateChanges() === before ? FELL_BACK : LOST;
    return [toResponse(reply), { wire: reply.wire, reason: reply.wire === "http" ? reason : undefined }];
  } finally {
    release();
  }
}

function toBody(text: string | undefined, headers: Record<string, string>): unknown {
  if (!text) return undefined;
  // This is what fetch would call it.
  headers["content-type"] ??= "text/plain;charset=UTF-8";
  if (!isJson(headers)) return text;
  try {
    JSON.parse(text);
    return new JsonText(text);
  } catch {
    // As bytes it cannot break the frame around it, and the endpoint answers as it would by HTTP.
    return new TextEncoder().encode(text);
  }
}

function toResponse({ status, headers, data }: GatewayResponse): Response {
  const isRaw = data === undefined || data instanceof Uint8Array || !isJson(headers);
  const response = new Response(isRaw ? (data as BodyInit | undefined) : JSON.stringify(data), { status });
  for (const [name, value] of Object.entries(headers)) {
    // Headers hold only Latin-1, while a frame holds any text.
    response.headers.set(name, value.replace(/[^\0-\xff]+/gu, encodeURIComponent));
  }
  return response;
}
