// What one operation takes and gives, read from the types that openapi-typescript writes, and in the forms that the client uses.
import type { AsText, Verb } from "./routes.js";

export type OperationOf<Item, Method> = Item extends Record<Method & Verb, infer Operation> ? Operation : never;

type JsonType = `${string}${"/" | "+"}json${"" | `;${string}`}`;
type TextType = `text/${string}` | `${string}${"/" | "+"}xml${"" | `;${string}`}`;

type Sent<Content, Type = keyof Content> = [keyof Content & JsonType] extends [never]
  ? Type extends `multipart/${string}`
    ? FormData
    : Type extends "application/x-www-form-urlencoded"
      ? URLSearchParams
      : Blob | ArrayBuffer | ArrayBufferView | (Type extends TextType ? string : never)
  : Content[keyof Content & JsonType];

type BodyOf<Operation> = Operation extends { requestBody: { content: infer Content } }
  ? Sent<Content>
  : Operation extends { requestBody?: never }
    ? undefined
    : Operation extends { requestBody?: { content: infer Content } }
      ? Sent<Content> | undefined
      : undefined;

// A live endpoint lists server-sent events beside its own type, but only sends them when asked.
type Received<Content, Type = Exclude<keyof Content, "text/event-stream">> = [Type & JsonType] extends [never]
  ? [Type] extends [never]
    ? string
    : Type extends TextType
      ? string
      : Type extends "*/*"
        ? unknown
        : Uint8Array
  : Content[keyof Content & JsonType];

type Successes<Responses> = {
  [Status in keyof Responses as `${Status & (string | number)}` extends `2${string}`
    ? Status
    : never]: Responses[Status] extends { content: infer Content }
    ? Received<Content>
    : // A bare 200 is also what a document says of a handler whose result it cannot see.
      Status extends 200
      ? unknown
      : undefined;
};

type ValuesOf<Results> = [keyof Results] extends [never] ? unknown : Results[keyof Results];

export type ResultOf<Operation> = Operation extends { responses: infer Responses }
  ? ValuesOf<Successes<Responses>>
  : never;

type Declared<Operation> = Operation extends { parameters: { query?: infer Values } }
  ? [NonNullable<Values>] extends [never]
    ? Record<never, never>
    : NonNullable<Values>
  : never;

type RequiredKeys<Values> = { [Key in keyof Values]-?: undefined extends Values[Key] ? never : Key }[keyof Values];

/** A document's types cannot tell a date from other text. */
type Written<Value> = Value extends readonly (infer Each)[]
  ? readonly Written<Each>[]
  : string extends Value
    ? Value | Date
    : Value;

type Pairs<Search> = Search extends `${infer First}&${infer Rest}` ? First | Pairs<Rest> : Search;

/** The parts of the query that a name has in it. */
type InName<Name> = Name extends `${string}?${infer Search}` ? Pairs<Search> : never;

/** Text that the compiler cannot see into may hold any key. */
type KeyOf<Pair> = Pair extends `${infer Key}=${string}` ? Key : Pair;

type Element<Value> = Value extends readonly (infer Each)[] ? Each : Value;

type WrongPair<Pair, Values> = string extends Pair
  ? never
  : Pair extends { [Key in keyof Values]-?: `${Key & string}=${AsText<Element<Values[Key]>>}` }[keyof Values]
    ? never
    : Pair;

/** The parts of a name's query that the operation does not take. */
export type WrongInName<Operation, Name> =
  InName<Name> extends infer Pair ? (Pair extends string ? WrongPair<Pair, Declared<Operation>> : never) : never;

/** The required query parameters that a name does not give. */
export type MissingInName<Operation, Name> = Exclude<RequiredKeys<Declared<Operation>>, KeyOf<InName<Name>>>;

type QueryOf<Values, Needed> = [keyof Values] extends [never]
  ? Record<string, never> | null | undefined
  : [Needed] extends [never]
    ? { [Key in keyof Values]?: Written<Values[Key]> | null | undefined } | null | undefined
    : { [Key in keyof Values as Key & Needed]: Written<Values[Key]> } & {
        [Key in keyof Values as Exclude<Key, Needed>]?: Written<Values[Key]> | null | undefined;
      };

export type TakesQuery = "get" | "head" | "delete";

/** The query or the body, whichever the method takes. It includes `undefined` if it may be left out. */
export type ArgumentOf<Operation, Method, Name> = Method extends TakesQuery
  ? QueryOf<Declared<Operation>, MissingInName<Operation, Name>>
  : BodyOf<Operation>;

// The document's own mark of a live endpoint is an extension, which the generated types leave out. These come with it.
export type MayBeLive = { responses: { 304: unknown } };
export type SurelyLive = { responses: { 200: { content: { "text/event-stream": unknown } }; 304: unknown } };
