// "Re-sending a write" in docs/protocol.md. A request has the RESEND header from the moment that an attempt may have been lost.
import type { Deadlines } from "../common/deadlines.js";
import { CancelledError, ConnectionLostError, OutcomeUnknownError, type StatusError } from "../common/errors.js";
import type { Settings } from "../common/settings.js";
import type { GatewayResponse } from "../common/types.js";
import { isJson, type PreparedRequest } from "./request.js";

const KEY = "idempotency-key";
const RESEND = "idempotency-resend";
const STATUS = "idempotency-status";

/** A form has a new boundary each time that it is sent, so the server would take it for another request. */
const isForm = (request: PreparedRequest) => request.httpBody instanceof FormData;

/** Whether the server says that this answer to a repeat is the write's own, and not that of something in front of it. */
export const isOwnReply = ({ headers }: Partial<GatewayResponse>) => !!headers?.[STATUS];

/** Gives a write its key, and has it remember where its first lost attempt went. */
export function protectWrite(request: PreparedRequest): PreparedRequest {
  const { method, headers } = request;
  if (/^(POST|PUT|PATCH|DELETE)$/.test(method)) {
    // Not randomUUID, which a page served by plain HTTP lacks.
    if (!isForm(request)) headers[KEY] ??= crypto.getRandomValues(new Uint32Array(4)).join("-");
    request.onLost = (mark) => (headers[RESEND] ??= mark);
  }
  return request;
}

/** Sends a request, and a write that was lost again, until another attempt would tell no more or the signal fires. */
export async function sendUntilSettled(
  settings: Settings,
  deadlines: Deadlines,
  request: PreparedRequest,
  send: (signal: AbortSignal) => Promise<GatewayResponse>,
  signal: AbortSignal,
): Promise<GatewayResponse> {
  const mayResend = () => request.headers[RESEND] && !isForm(request);

  for (let resends = 0; ; resends++) {
    try {
      // Each attempt has a signal of its own, so that listeners do not pile up on the call's.
      const response = await deadlines.run(send, { timeoutMs: Infinity, signal });
      const { status, headers, wire } = response;
      if (isOwnReply(response)) return response;
      // A proxy answers like this when its own link to the server breaks.
      if (wire === "http" && status >= 502 && status <= 504 && !isJson(headers["content-type"])) request.onLost?.(wire);
      if (!(mayResend() && (status >= 500 || status === 429))) return response;
    } catch (error) {
      if (!(mayResend() && error instanceof ConnectionLostError)) throw error;
    }
    // Usually only one link has failed, so the first re-send goes at once.
    if (resends) await deadlines.pause(settings.reconnectDelayMs(resends - 1), signal);
  }
}

/** The error for the caller. Once an attempt has been lost, only the write's own reply tells what became of it. */
export function explainFailure({ method, path, headers }: PreparedRequest, cause: StatusError): Error {
  const unsettled = headers[RESEND] && !isOwnReply(cause) && !(cause instanceof CancelledError);
  return unsettled || cause.code === "outcome_unknown"
    ? new OutcomeUnknownError(`${method} ${path} may have run: ${cause}`, { cause })
    : cause;
}
