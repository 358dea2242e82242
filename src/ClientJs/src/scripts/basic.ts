import {
  CancelledError,
  ConnectionLostError,
  createClient,
  GatewayError,
  OutcomeUnknownError,
  StatusError,
  TimeoutError,
} from "../index.js";

// Spelled out, because a namespace import would bring the bundler's module helpers into the script.
export const Twinwire: Omit<typeof import("../index.js"), "stream" | "rpc" | "onCall"> = {
  createClient,
  GatewayError,
  StatusError,
  TimeoutError,
  ConnectionLostError,
  OutcomeUnknownError,
  CancelledError,
};

Object.assign(globalThis, { Twinwire });
