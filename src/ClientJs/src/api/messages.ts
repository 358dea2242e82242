// Events and handlers, by the maps of a contract.
import type { CallHandler } from "../common/types.js";
import type { Trim } from "./routes.js";

/** `unknown` where the contract has no such map. */
export type Declared<Extras, Key extends string> = Extras extends Record<Key, infer Value> ? Value : unknown;

type Inside<Key, Scope extends string> = Key extends `${Scope}${infer Name}` ? Name : never;

type FullName<Scope extends string, Name extends string> = Name extends unknown ? `${Scope}${Trim<Name>}` : never;

/** A name that the map lacks is compared with those that it has, which the compiler's error then lists. */
type Listed<Entries, Scope extends string, Name extends string> =
  FullName<Scope, Name> extends (unknown extends Entries ? string : keyof Entries)
    ? Name
    : Inside<keyof Entries, Scope>;

type Entry<Entries, Scope extends string, Name extends string> = Entries[FullName<Scope, Name> & keyof Entries];

export type TypedOnEvent<Events, Scope extends string> = <Name extends string>(
  name: Listed<Events, Scope, Name>,
  listener: (body: Entry<Events, Scope, Name>) => unknown,
) => () => void;

export type HandlerName<Extras, Scope extends string, Name extends string> = Listed<
  Declared<Extras, "handlers">,
  Scope,
  Name
>;

type Handler<Signature> = Signature extends (...body: infer Body) => infer Reply
  ? (body: Body[0], call: { signal: AbortSignal }) => Awaited<Reply> | PromiseLike<Awaited<Reply>>
  : never;

export type HandlerOf<Extras, Scope extends string, Name extends string, T> =
  unknown extends Declared<Extras, "handlers">
    ? CallHandler<T>
    : NoInfer<Handler<Entry<Declared<Extras, "handlers">, Scope, Name>>>;
