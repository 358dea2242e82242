import { CancelledError, TimeoutError } from "./errors.js";
import { createTimer } from "./timer.js";

export type Deadlines = ReturnType<typeof createDeadlines>;

/** Work that may outlive its deadline, and so must heed `signal` before it does anything. `extend` restarts the clock. */
type Work<T> = (signal: AbortSignal, extend: () => void) => T | Promise<T>;

/** Bounds everything that a client waits for, and knows all of it, so that resetting or closing leaves nothing behind. */
export function createDeadlines() {
  const running = new Set<() => void>();

  return {
    run<T>(work: Work<T>, timeoutMs: number, outer?: AbortSignal): Promise<T> {
      const controller = new AbortController();
      const timer = createTimer();
      let cancel: () => void;

      return new Promise<T>((resolve, reject) => {
        const abort = (error: Error) => {
          reject(error);
          controller.abort(error);
        };
        const extend = () => {
          if (running.has(cancel)) timer.set(() => abort(new TimeoutError(`No answer in ${timeoutMs} ms`)), timeoutMs);
        };
        cancel = () => abort(new CancelledError("Cancelled", { cause: outer?.reason }));
        if (outer?.aborted) return cancel();

        outer?.addEventListener("abort", cancel);
        running.add(cancel);
        extend();
        Promise.resolve(work(controller.signal, extend)).then(resolve, reject);
      }).finally(() => {
        timer.clear();
        running.delete(cancel);
        outer?.removeEventListener("abort", cancel);
      });
    },

    cancelAll() {
      for (const cancel of [...running]) cancel();
    },
  };
}
