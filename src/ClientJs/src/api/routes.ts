// Finds the path of an OpenAPI document that a name leads to. Paths are grouped by segment once, and the compiler keeps each
// group, so a call costs a look-up per segment however large the document is.

export type Verb = "get" | "head" | "post" | "put" | "patch" | "delete" | "options";

/** What is left to match of a path, with a slash after each segment, and the document's entry for that path. */
export type Route<Rest extends string = string, Item = unknown> = [rest: Rest, item: Item];

/** Without a leading or trailing slash. */
export type Trim<Path extends string> = Path extends `/${infer Rest}`
  ? Trim<Rest>
  : Path extends `${infer Rest}/`
    ? Rest
    : Path;

/** With a slash after each segment. */
export type Folder<Path extends string> = Trim<Path> extends "" ? "" : `${Trim<Path>}/`;

type Folders<Paths> = { [Key in keyof Paths & string]: Folder<Key> }[keyof Paths & string];

type Head<Path> = Path extends `${infer Segment}/${string}` ? Segment : "";

type After<Path, Prefix extends string> = Path extends `${Prefix}${infer Rest}` ? Rest : never;

type IsSingle<Each, All = Each> = Each extends unknown ? ([All] extends [Each] ? true : false) : never;

/** The leading segments that all paths share, as long as a literal segment is left of each. */
type Shared<Paths, Next extends string = Head<Paths>> =
  IsSingle<Next> extends true
    ? [Extract<After<Paths, `${Next}/`>, "" | `{${string}`>] extends [never]
      ? Next extends ""
        ? ""
        : `${Next}/${Shared<After<Paths, `${Next}/`>>}`
      : ""
    : "";

/** A document may also list what lies outside the gateway, such as `/health`. */
type GuessPrefix<Paths, Inside = Exclude<After<Paths, "api/">, "">> = [Inside] extends [never]
  ? Shared<Paths>
  : `api/${Shared<Inside>}`;

type Below<Paths, Prefix extends string> = {
  [Key in keyof Paths & string]: Folder<Key> extends `${Prefix}${infer Rest}` ? Route<Rest, Paths[Key]> : never;
}[keyof Paths & string];

/** The document's paths, relative to the gateway's prefix. */
export type RoutesOf<Paths, Prefix> = Below<
  Paths,
  Prefix extends string ? Folder<Prefix> : GuessPrefix<Folders<Paths>>
>;

type Advance<Each> = Each extends Route<`${string}/${infer Rest}`, infer Item> ? Route<Rest, Item> : never;

type ParameterOf<Item, Name> = Item[keyof Item & Verb] extends infer Operation
  ? Operation extends { parameters: { path: infer Values } }
    ? Values[Name & keyof Values]
    : never
  : never;

/** The ways to write a value in a URL. */
export type AsText<Value> = [Value] extends [never]
  ? string
  : Value extends string | number | boolean
    ? `${Value}`
    : Value extends null | undefined
      ? never
      : string;

/** `{id}.csv` becomes `${number}.csv`. */
type Pattern<Segment, Item> = Segment extends `${infer Before}{${infer Name}}${infer Rest}`
  ? `${Before}${AsText<ParameterOf<Item, Name>>}${Pattern<Rest, Item>}`
  : Segment & string;

type Templated = `${string}{${string}`;

/** The routes that go on after each literal segment. */
export type ByLiteral<Routes> = {
  [Each in Extract<Routes, Route> as Exclude<Head<Each[0]>, "" | Templated>]: Advance<Each>;
};

/** The routes whose next segment has a parameter, each as the pattern of that segment and what follows it. */
export type ByPattern<Routes> =
  Routes extends Route<infer Rest, infer Item>
    ? Head<Rest> extends Templated
      ? [pattern: Pattern<Head<Rest>, Item>, next: Advance<Routes>]
      : never
    : never;

type Literal<Routes, Segment> = Segment extends keyof ByLiteral<Routes> ? ByLiteral<Routes>[Segment] : never;

/** `TakesAny` picks the parameters that take any text, or the others. An unfilled `{id}` is a value of neither. */
type Filled<Patterns, Segment, TakesAny> = Patterns extends [infer Text, infer Next]
  ? [string extends Text ? true : false, Segment] extends [TakesAny, Text]
    ? Segment extends "" | `{${string}}`
      ? never
      : Next
    : never
  : never;

/** The entry for a path. As in the server's routing, a literal segment wins over a typed parameter, and that over any other. */
export type Find<Routes, Path> = [Routes] extends [never]
  ? never
  : Path extends `${infer Segment}/${infer Rest}`
    ? Find<Literal<Routes, Segment>, Rest> extends infer First
      ? [First] extends [never]
        ? Find<Filled<ByPattern<Routes>, Segment, false>, Rest> extends infer Second
          ? [Second] extends [never]
            ? Find<Filled<ByPattern<Routes>, Segment, true>, Rest>
            : Second
          : never
        : First
      : never
    : Routes extends Route<"", infer Item>
      ? Item
      : never;

/** What is left of all the routes that begin with a path. */
export type Descend<Routes, Path> = Path extends `${infer Segment}/${infer Rest}`
  ? Descend<Literal<Routes, Segment> | Filled<ByPattern<Routes>, Segment, boolean>, Rest>
  : Routes;

/** The names that an editor offers. */
export type NamesOf<Routes> = Routes extends Route<infer Rest> ? Trim<Rest> : never;
