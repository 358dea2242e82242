import type { Client, Contract, PlaceOf, Unspecified } from "../api/client.js";
import type { Argument, CallName, Method, MethodFor, Passed, Result, With } from "../api/typed.js";
import { internals } from "../client/scope.js";
import type { StreamOptions } from "../common/types.js";

/** The most items that wait for the consumer. Credit goes back by halves, so the server seldom has to pause. */
const WINDOW = 32;

type ItemOf<Body> = Body extends readonly (infer Item)[] ? Item : Exclude<Body, undefined>;

type Items<Paths, T, Body> = AsyncGenerator<unknown extends Paths ? T : ItemOf<Body>, void, undefined>;

/**
 * Reads the items of an endpoint that streams, no faster than the loop takes them. The call is made on the socket when
 * the loop begins, and cancelled when the loop is left.
 */
export function stream<
  T = unknown,
  Paths = unknown,
  Extras extends Contract = Unspecified,
  Scope extends string = Unspecified,
  Name extends string = string,
>(
  client: Client<Paths, Extras, Scope>,
  name: CallName<PlaceOf<Paths, Extras, Scope>, Name, "get", true>,
): Items<Paths, T, Result<PlaceOf<Paths, Extras, Scope>, Name, "get">>;
export function stream<
  T = unknown,
  Paths = unknown,
  Extras extends Contract = Unspecified,
  Scope extends string = Unspecified,
  Name extends string = string,
  Body = unknown,
  Given extends Method = never,
>(
  client: Client<Paths, Extras, Scope>,
  name: CallName<PlaceOf<Paths, Extras, Scope>, Name, MethodFor<Given, Body>>,
  body: Passed<Body, Argument<PlaceOf<Paths, Extras, Scope>, Name, MethodFor<Given, Body>>>,
  options?: unknown extends Paths ? StreamOptions : With<StreamOptions, Given>,
): Items<Paths, T, Result<PlaceOf<Paths, Extras, Scope>, Name, MethodFor<Given, Body>>>;
export async function* stream(
  client: unknown,
  name: string,
  body?: unknown,
  options: StreamOptions = {},
): AsyncGenerator<unknown, void, undefined> {
  const [{ deadlines, perform }, prepare] = internals(client);
  const onSocket = { ...options, use: "ws" } as const;
  const request = prepare(name, body, onSocket);
  // This deadline outlasts the call, so that a reset also drops the items that have arrived but not been taken.
  const { signal, extend, cancel } = deadlines.begin(options);
  let items: unknown[] = [];
  let taken = 0;
  let ended = false;
  let wake: ((value?: unknown) => void) | undefined;
  let giveCredit: (() => void) | undefined;

  request.stream = WINDOW;
  request.onItem = ({ id, body }, link) => {
    items.push(body);
    giveCredit = () => link.send({ type: "credit", id, count: WINDOW / 2 });
    wake?.();
  };
  const onProgress = (status: unknown) => {
    wake?.();
    return options.onProgress?.(status);
  };
  const reply = perform(request, { ...onSocket, timeoutMs: Infinity, signal, onProgress });
  reply
    // An endpoint that does not stream answers with all its items at once.
    .then(({ data }) => {
      if (data !== undefined) items = [data].flat();
    })
    .catch(() => {})
    .then(() => {
      ended = true;
      wake?.();
    });

  try {
    while (items.length || !ended) {
      extend();
      if (!items.length) await new Promise((resolve) => (wake = resolve));
      extend(Infinity);
      for (const item of items.splice(0)) {
        signal.throwIfAborted();
        if (++taken % (WINDOW / 2) === 0) giveCredit?.();
        yield item;
      }
    }
    signal.throwIfAborted();
    await reply;
  } finally {
    cancel();
  }
}
