import { ConnectionLostError } from "../common/errors.js";
import type { FetchFailure } from "../common/platform.js";
import type { Settings } from "../common/settings.js";
import type { GatewayResponse } from "../common/types.js";
import { isJson, type PreparedRequest } from "./request.js";

const TEXT = /^(text\/|$|[^;]*[/+]xml\s*(;|$))/i;
/** Node tells when it could not even connect. In a browser, any failure may have come after the request left. */
const NEVER_LEFT = /^(ECONNREFUSED|ENOTFOUND)$/;

/** Makes one HTTP request. `onChunk` is called as the reply's body arrives. */
export async function sendByHttp(
  settings: Settings,
  { method, path, headers, payload, httpBody, onLost }: PreparedRequest,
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
    const bytes = new Uint8Array(await watched(response, onChunk).arrayBuffer());
    const replyHeaders = Object.fromEntries(response.headers);
    const data = bytes.length ? decode(settings, bytes, replyHeaders["content-type"]) : undefined;
    // A browser hides the status of a redirect.
    return { status: response.status || 302, headers: replyHeaders, data, wire: "http" };
  } catch (cause) {
    if (!signal.aborted && !NEVER_LEFT.test(`${(cause as FetchFailure)?.cause?.code}`)) onLost?.("http");
    throw new ConnectionLostError(`${method} ${path} failed: ${cause}`, { cause });
  }
}

function watched(response: Response, onChunk?: () => void): Response {
  if (!onChunk || !response.body?.pipeThrough) return response;
  const transform: TransformerTransformCallback<Uint8Array, Uint8Array> = (chunk, output) => {
    onChunk();
    output.enqueue(chunk);
  };
  return new Response(response.body.pipeThrough(new TransformStream({ transform })));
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
