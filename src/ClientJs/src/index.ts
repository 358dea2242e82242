export type { Api, Client, Contract } from "./api/client.js";
export { rpc } from "./calls/rpc.js";
export { createClient } from "./client.js";
export {
  CancelledError,
  ConnectionLostError,
  GatewayError,
  OutcomeUnknownError,
  StatusError,
  TimeoutError,
} from "./common/errors.js";
export type { ClientOptions } from "./common/options.js";
export type {
  CallHandler,
  CallOptions,
  ConnectedInfo,
  ConnectionState,
  GatewayRequest,
  GatewayResponse,
  JoinOptions,
  Problem,
  Query,
  Rpc,
  StateListener,
  StreamOptions,
  Wire,
} from "./common/types.js";
export { onCall } from "./messaging/on-call.js";
export { stream } from "./messaging/stream.js";
export type { Snapshot, SnapshotListener } from "./snapshots/snapshot.js";
