export type { Api, Client, Contract, TypedRpc } from "./api/client.js";
export { createClient } from "./client/create-client.js";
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
export type { Snapshot, SnapshotListener } from "./snapshots/snapshot.js";
export { onCall } from "./standalone/on-call.js";
export { rpc } from "./standalone/rpc.js";
export { stream } from "./standalone/stream.js";
