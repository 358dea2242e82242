import { ConnectionLostError } from "../common/errors.js";
import type { Settings } from "../common/settings.js";
import type { GatewayResponse } from "../common/types.js";
import { isJson, type PreparedRequest } from "./request.js";

const TEXT = /^(text\/|$|[^;]*[/+]xml\s*(;|$))/i;

/** Makes one HTTP request. `onChunk` is called as the reply's body arrives. */
export async function sendByHttp(
  settings: Settings,
  { method, path, headers, payload, httpBody }: PreparedRequest,
  token: string | undefined,
  signal: AbortSignal,
  onChunk?: () => void,
): Promise<GatewayResponse> {
  // Taken out of the settings, because a browser's fetch refuses to be called as another object's method.
  const { fetch, credentials } = settings;
  try {
    signal.throwIfAborted();
    const response = await fetch(settings.baseUrl + path, {
      method,
      headers: {
        ...(token && { authorization: `Bearer ${token}` }),
        ...(payload && { "content-type": "application/json" }),
        ...headers,
      },
      body: httpBody ?? payload,
      credentials,
      signal,
      // The socket follows no redirect either, and following one could take the token out of the prefix.
      redirect: "manual",
    });
    const bytes = new Uint8Array(await (onChunk ? watched(response, onChunk) : response).arrayBuffer());
    const replyHeaders = Object.fromEntries(response.headers);
    const data = bytes.length ? decode(settings, bytes, replyHeaders["content-type"]) : undefined;
    // A browser hides the status of a redirect.
    return { status: response.status || 302, headers: replyHeaders, data, wire: "http" };
  } catch (cause) {
    throw new ConnectionLostError(`${method} ${path} failed: ${cause}`, { cause });
  }
}

function watched(response: Response, onChunk: () => void): Response {
  if (!response.body?.pipeThrough) return response;
  const watcher = new TransformStream({
    transform(chunk, output) {
      onChunk();
      output.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(watcher));
}

/** Decides as the server does for the socket, so that a reply has the same type on both wires. */
function decode(settings: Settings, bytes: Uint8Array, contentType = ""): unknown {
  let data: unknown = bytes;
  try {
    const json = isJson(contentType);
    if (json || TEXT.test(contentType)) data = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
    if (json) data = settings.json.parse(data as string);
  } catch {
    // The body is not what its type claims, and is handed over as far as it could be read.
  }
  return data;
}
