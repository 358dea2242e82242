import type {
  CallOptions,
  ConnectedInfo,
  ConnectionState,
  GatewayResponse,
  JoinOptions,
  Query,
  StateListener,
} from "../common/types.js";
import type { SnapshotListener } from "../snapshots/snapshot.js";
import type { Declared, TypedOnEvent } from "./messages.js";
import type { Descend, Folder, RoutesOf } from "./routes.js";
import type { RpcNode, TypedApi, TypedFetch, TypedJoin, TypedOnSnapshot, TypedSend } from "./typed.js";

/** What an OpenAPI document does not say. Each member may be left out. */
export interface Contract {
  /** The gateway's prefix as the document's paths have it. Default: the leading segments that they all share. */
  prefix?: string;
  /** The body of each event, by name. */
  events?: object;
  /** The signature of each of the server's calls, by name, as in `{ confirm(question: string): boolean }`. */
  handlers?: object;
}

/** The default of a type argument that is not inferred once the caller has written another, and must then fit any client. */
// biome-ignore lint/suspicious/noExplicitAny: only `any` fits an invariant parameter.
export type Unspecified = any;

export type PlaceOf<Paths, Extras, Scope extends string> = [Paths, Declared<Extras, "prefix">, Scope];

/** What `rpc` gives for a client that has types. */
export type TypedRpc<Paths, Extras extends Contract = Contract, Scope extends string = ""> = RpcNode<
  Descend<RoutesOf<Paths, Declared<Extras, "prefix">>, Scope>
>;

type Method<Argument> = <T = unknown>(argument?: Argument, options?: Omit<CallOptions, "method">) => Promise<T>;

/** The methods of one endpoint. Each resolves to the body of the result. */
export interface Api {
  get: Method<Query>;
  post: Method<unknown>;
  put: Method<unknown>;
  patch: Method<unknown>;
  delete: Method<Query>;
}

interface OnSnapshot {
  <T = unknown>(name: string, listener: SnapshotListener<T>): () => void;
  <T = unknown>(name: string, query: Query | null | undefined, listener: SnapshotListener<T>): () => void;
}

/** Without type arguments it takes any name and body, and each call can be told its result's type. */
export interface Client<
  in out Paths = unknown,
  in out Extras extends Contract = Contract,
  in out Scope extends string = "",
> {
  readonly state: ConnectionState;
  /** `name` is a path below the prefix, written as in a URL. */
  api: unknown extends Paths ? (name: string) => Api : TypedApi<PlaceOf<Paths, Extras, Scope>>;
  /** Makes a call and resolves to its whole response. For GET and DELETE, `body` is the query. */
  fetch: unknown extends Paths
    ? <T = unknown>(name: string, body?: unknown, options?: CallOptions) => Promise<GatewayResponse<T>>
    : TypedFetch<PlaceOf<Paths, Extras, Scope>>;
  /**
   * Makes a call that wants no reply, a POST by default. Such calls leave in order. The promise tells only that the call
   * has left, and may be ignored.
   */
  send: unknown extends Paths
    ? (name: string, body?: unknown, options?: Pick<CallOptions, "method">) => Promise<void>
    : TypedSend<PlaceOf<Paths, Extras, Scope>>;
  /** Watches a live endpoint. Returns the function that stops watching. */
  onSnapshot: unknown extends Paths ? OnSnapshot : TypedOnSnapshot<PlaceOf<Paths, Extras, Scope>>;
  /** Listens to the server's events of one name. Returns the function that stops listening. */
  onEvent: unknown extends Declared<Extras, "events">
    ? <T = unknown>(name: string, listener: (body: T) => unknown) => () => void
    : TypedOnEvent<Declared<Extras, "events">, Scope>;
  /**
   * Makes a call on the socket now, and again on each new connection. Resolves, once it has succeeded, to the function
   * that stops the repeating.
   */
  join: unknown extends Paths
    ? (name: string, body?: unknown, options?: JoinOptions) => Promise<() => void>
    : TypedJoin<PlaceOf<Paths, Extras, Scope>>;
  /** The same client, socket and state, with every path, event name and handler name below a prefix. */
  scope: [unknown, Contract] extends [Paths, Extras]
    ? (prefix: string) => Client
    : <Prefix extends string>(prefix: Prefix) => Client<Paths, Extras, `${Scope}${Folder<Prefix>}`>;
  /** Reports each later connection. Returns the function that stops listening. */
  onConnect<T = unknown>(listener: (connection: ConnectedInfo<T>) => unknown): () => void;
  /** Reports each later change of `state`. Returns the function that stops listening. */
  onState(listener: StateListener): () => void;
  /** Starts afresh after a sign-in or sign-out: ends calls and joins, drops the token and held values, and reconnects. */
  reset(): void;
  /** Cancels calls, ends subscriptions and disconnects, for good. */
  close(): void;
}
