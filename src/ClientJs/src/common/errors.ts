import { isRecord } from "./is-record.js";
import type { GatewayResponse, Problem, Wire } from "./types.js";

/** The base of every failure that a call can meet. By itself it means that the token callback failed. */
export class GatewayError extends Error {
  override name = "GatewayError";
}

/** The server answered with a status that is not a success. */
export class StatusError extends GatewayError {
  override name = "StatusError";
  declare readonly status: number;
  /** The reply's body if it is a JSON object. Any other body is given as `detail`. */
  declare readonly problem: Problem;
  declare readonly code: string | undefined;
  declare readonly headers: Record<string, string>;
  declare readonly wire: Wire;

  /** A handler of the server's calls throws one to answer with a status, and with `data` as the problem. */
  constructor({ status, headers = {}, data, wire = "ws" }: Pick<GatewayResponse, "status"> & Partial<GatewayResponse>) {
    const problem = (isRecord(data) ? data : { status, detail: data }) as Problem;
    super(`${status} ${problem.detail ?? problem.title ?? ""}`.trim());
    Object.assign(this, { status, problem, code: problem.code, headers, wire });
  }
}

/** No answer came in time. A write may still have run. */
export class TimeoutError extends GatewayError {
  override name = "TimeoutError";
}

/** The server could not be reached, or the link broke before the answer to a call that is not sent again. */
export class ConnectionLostError extends GatewayError {
  override name = "ConnectionLostError";
  /** The code and reason with which the server's application closed the socket, as state listeners are told. */
  declare readonly closeCode?: number;
  declare readonly closeReason?: string;
}

/** A write may or may not have run, and the client will not send it again. `cause` is the last thing that went wrong. */
export class OutcomeUnknownError extends GatewayError {
  override name = "OutcomeUnknownError";
}

/** The call's signal fired, or the client was reset or closed. A write may still have run. */
export class CancelledError extends GatewayError {
  override name = "CancelledError";
}
