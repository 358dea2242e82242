import type { PreparedRequest } from "../calls/request.js";
import { guarded } from "../common/emitter.js";
import type { StatusError } from "../common/errors.js";
import { createTimer } from "../common/timer.js";
import type { JoinOptions } from "../common/types.js";
import { Lifecycle } from "../connection/connection.js";
import type { Core } from "./core.js";

/**
 * Makes a call once on every connection. Its deadline bounds the wait for the first success, and then stays on record
 * with its clock stopped, so that a reset ends the join as it ends everything else.
 */
export function join(
  { settings, deadlines, connection, perform }: Core,
  request: PreparedRequest,
  options: JoinOptions,
): Promise<() => void> {
  return new Promise((resolve, reject) => {
    const { signal, extend, cancel, finish } = deadlines.begin(options);
    const { onError = console.error } = options;
    const backoff = createTimer();
    let current: AbortController | undefined;
    let joined = false;

    function abandon() {
      backoff.clear();
      current?.abort();
    }

    async function attempt(failures: number) {
      // A call that was begun for one connection must not go out on the next, which gets a call of its own.
      abandon();
      if (joined && !connection.readyLink()) return;
      current = new AbortController();
      const { signal } = current;
      try {
        await perform(request, { ...options, signal });
        signal.throwIfAborted();
        joined = true;
        extend(Infinity);
        resolve(cancel);
      } catch (error) {
        if (signal.aborted) return;
        if (!joined) return finish(error);
        const { status } = error as StatusError;
        if (status >= 500 || status === 429)
          backoff.set(() => attempt(failures + 1), settings.reconnectDelayMs(failures));
        guarded(() => onError(error as Error));
      }
    }

    signal.throwIfAborted();
    const undo = connection.onLifecycle((event) => (event === Lifecycle.Forget ? cancel() : attempt(0)));
    signal.addEventListener("abort", () => {
      undo();
      abandon();
      reject(signal.reason);
    });
    attempt(0);
  });
}
