import {
  CancelledError,
  ConnectionLostError,
  createClient,
  GatewayError,
  StatusError,
  TimeoutError,
} from "../index.js";

// Spelled out, because a namespace import would bring the bundler's module helpers into the script.
export const Twinwire: Omit<typeof import("../index.js"), "stream" | "rpc"> = {
  createClient,
  GatewayError,
  StatusError,
  TimeoutError,
  ConnectionLostError,
  CancelledError,
};

Object.assign(globalThis, { Twinwire });
