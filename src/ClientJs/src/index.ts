export { type Api, type Client, createClient } from "./client.js";
export { CancelledError, ConnectionLostError, GatewayError, StatusError, TimeoutError } from "./common/errors.js";
export type { ClientOptions } from "./common/options.js";
export type {
  CallOptions,
  ConnectionState,
  GatewayRequest,
  GatewayResponse,
  Problem,
  Query,
  StateListener,
  Wire,
} from "./common/types.js";
export type { Snapshot, SnapshotListener } from "./snapshots/snapshot.js";
