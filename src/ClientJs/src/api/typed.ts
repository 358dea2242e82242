// The calls of a client that knows its document. A mistake in a name turns that parameter's type into a sentence, so that the
// compiler's error explains it.
import type { CallOptions, GatewayResponse, JoinOptions } from "../common/types.js";
import type { SnapshotListener } from "../snapshots/snapshot.js";
import type {
  ArgumentOf,
  MayBeLive,
  MissingInName,
  OperationOf,
  ResultOf,
  SurelyLive,
  TakesQuery,
  WrongInName,
} from "./operations.js";
import type { ByLiteral, ByPattern, Descend, Find, Folder, NamesOf, Route, RoutesOf, Trim, Verb } from "./routes.js";

/** A document, the gateway's prefix in it if that was given, and the client's scope below the prefix. */
export type Place = [paths: unknown, prefix: unknown, scope: string];

export type Method = Verb | Uppercase<Verb>;

type Routes<At extends Place> = RoutesOf<At[0], At[1]>;

type PathOf<At extends Place, Name extends string> = Name extends unknown
  ? `${At[2]}${Folder<Name extends `${infer Path}?${string}` ? Path : Name>}`
  : never;

type ItemAt<At extends Place, Name extends string> = Find<Routes<At>, PathOf<At, Name>>;

type OperationAt<At extends Place, Name extends string, Used> = OperationOf<ItemAt<At, Name>, Used>;

type Takers<At extends Place, Name extends string, Used> = Name extends unknown
  ? Used extends unknown
    ? [OperationAt<At, Name, Used>] extends [never]
      ? never
      : (argument: ArgumentOf<OperationAt<At, Name, Used>, Used, Name>) => void
    : never
  : never;

/** Where the name or the method is one of several, the argument must suit them all. */
export type Argument<At extends Place, Name extends string, Used> =
  Takers<At, Name, Used> extends (argument: infer ForAll) => void ? ForAll : never;

/** Not `never` for a name that the compiler cannot see, since that would pass for every type. */
export type Result<At extends Place, Name extends string, Used> = Or<ResultOf<OperationAt<At, Name, Used>>, unknown>;

type PathMistake<At extends Place, Name extends string> = Name extends unknown
  ? [ItemAt<At, Name>] extends [never]
    ? string extends Name
      ? Or<NamesOf<Descend<Routes<At>, At[2]>>, "No path of the API is in this scope">
      : `No path of the API matches '${Trim<PathOf<At, Name>>}'`
    : never
  : never;

type Or<First, Second> = [First] extends [never] ? Second : First;

type CallMistake<At extends Place, Name extends string, Used extends string> = Name extends unknown
  ? Or<PathMistake<At, Name>, Used extends unknown ? OperationMistake<OperationAt<At, Name, Used>, Name, Used> : never>
  : never;

type OperationMistake<Operation, Name extends string, Used extends string> = [Operation] extends [never]
  ? `'${Name}' has no ${Uppercase<Used>}`
  :
      | `${Uppercase<Used>} does not take '${WrongInName<Operation, Name> & string}' in its query`
      | (Used extends TakesQuery ? never : `The name needs '?${MissingInName<Operation, Name> & string}='`);

type Omitted<At extends Place, Name extends string, Used extends string> =
  undefined extends Argument<At, Name, Used>
    ? never
    : `${Uppercase<Used>} '${Name}' needs a ${Used extends TakesQuery ? "query" : "body"}`;

/** Where a document marks no endpoint as live, it was not written by a gateway and cannot tell. */
type NotLive<At extends Place, Name extends string> = Name extends unknown
  ? OperationAt<At, Name, "get"> extends MayBeLive
    ? never
    : [Extract<At[0][keyof At[0]], { get: SurelyLive }>] extends [never]
      ? never
      : `'${Name}' is not a live endpoint`
  : never;

/** This must be a parameter's outermost condition, or the compiler widens a template such as `todos/${id}` to `string`. */
type Checked<At extends Place, Name, Mistake> = [unknown extends At[0] ? never : Mistake] extends [never]
  ? Name
  : NoInfer<Mistake> & string;

/** A name for a call. `Bare` says that no argument follows it. */
export type CallName<At extends Place, Name extends string, Used extends string, Bare = false> = Checked<
  At,
  Name,
  Or<CallMistake<At, Name, Used>, Bare extends true ? Omitted<At, Name, Used> : never>
>;

export type LiveName<At extends Place, Name extends string, Bare = false> = Checked<
  At,
  Name,
  Or<CallMistake<At, Name, "get">, Or<NotLive<At, Name>, Bare extends true ? Omitted<At, Name, "get"> : never>>
>;

/** Without a `method`, a call with a body is a POST and one without is a GET. An `any` is taken to be a body. */
export type MethodFor<Given extends string, Body> = [Given] extends [never]
  ? unknown extends Body
    ? "post"
    : [Body] extends [undefined | null]
      ? "get"
      : "post" | ([Extract<Body, undefined | null>] extends [never] ? never : "get")
  : Lowercase<Given>;

/** Lets the compiler infer what was passed, and still check it, unknown properties included, against what is expected. */
export type Passed<Body, Expected> = [Body] extends [never] ? Body : NoInfer<Expected>;

export type With<Options, Given> = Omit<Options, "method"> & { method?: Given };

type Endpoint<Takes, Gives> = undefined extends Takes
  ? (argument?: Takes, options?: Omit<CallOptions, "method">) => Promise<Gives>
  : (argument: Takes, options?: Omit<CallOptions, "method">) => Promise<Gives>;

type MethodsOf<Item> = keyof {
  [Used in Exclude<Verb, "head" | "options"> as [Item] extends [Record<Used, unknown>] ? Used : never]: true;
};

export type TypedApi<At extends Place> = <Name extends string>(
  name: Checked<At, Name, PathMistake<At, Name>>,
) => {
  [Used in MethodsOf<ItemAt<At, Name>> & string]: [CallMistake<At, Name, Used>] extends [never]
    ? Endpoint<Argument<At, Name, Used>, Result<At, Name, Used>>
    : (this: CallMistake<At, Name, Used>, ...rest: unknown[]) => never;
};

export interface TypedFetch<At extends Place> {
  <Name extends string>(name: CallName<At, Name, "get", true>): Promise<GatewayResponse<Result<At, Name, "get">>>;
  <Name extends string, Body, Given extends Method = never>(
    name: CallName<At, Name, MethodFor<Given, Body>>,
    body: Passed<Body, Argument<At, Name, MethodFor<Given, Body>>>,
    options?: With<CallOptions, Given>,
  ): Promise<GatewayResponse<Result<At, Name, MethodFor<Given, Body>>>>;
}

/** A call whose default method is POST, and whose reply the caller does not get. */
interface TypedPost<At extends Place, Options, Gives> {
  <Name extends string>(name: CallName<At, Name, "post", true>): Promise<Gives>;
  <Name extends string, Given extends Method = "POST">(
    name: CallName<At, Name, Lowercase<NoInfer<Given>>>,
    body: NoInfer<Argument<At, Name, Lowercase<Given>>>,
    options?: With<Options, Given>,
  ): Promise<Gives>;
}

export type TypedSend<At extends Place> = TypedPost<At, unknown, void>;

export type TypedJoin<At extends Place> = TypedPost<At, JoinOptions, () => void>;

export interface TypedOnSnapshot<At extends Place> {
  <Name extends string>(
    name: LiveName<At, Name, true>,
    listener: SnapshotListener<Result<At, Name, "get">>,
  ): () => void;
  <Name extends string>(
    name: LiveName<At, Name>,
    query: NoInfer<Argument<At, Name, "get">>,
    listener: SnapshotListener<Result<At, Name, "get">>,
  ): () => void;
}

/** A call by property has nowhere to put a query. */
type RpcCall<Operation> = [Operation] extends [never]
  ? unknown
  : [MissingInName<Operation, "">] extends [never]
    ? Endpoint<ArgumentOf<Operation, "post", "">, ResultOf<Operation>>
    : unknown;

type IndexOf<Text> = string extends Text ? string : `${number}` extends Text ? number : Text;

export type RpcNode<Left> = RpcCall<Left extends Route<"", infer Item> ? OperationOf<Item, "post"> : never> & {
  readonly [Segment in keyof ByLiteral<Left>]: RpcNode<ByLiteral<Left>[Segment]>;
} & {
  readonly [Each in Extract<ByPattern<Left>, [string, unknown]> as IndexOf<Each[0]>]: RpcNode<
    Descend<Left, `${Each[0]}/`>
  >;
};
