import type { Client, StreamOptions } from "../common/types.js";
import { internals } from "../scope.js";

/** The most items that wait for the consumer. Credit goes back by halves, so the server seldom has to pause. */
const WINDOW = 32;

/**
 * Reads the items of an endpoint that streams, no faster than the loop takes them. The call is made on the socket when
 * the loop begins, and cancelled when the loop is left.
 */
export async function* stream<T = unknown>(
  client: Client,
  name: string,
  body?: unknown,
  options: StreamOptions = {},
): AsyncGenerator<T, void, undefined> {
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
        yield item as T;
      }
    }
    signal.throwIfAborted();
    await reply;
  } finally {
    cancel();
  }
}
