import { CancelledError, TimeoutError } from "./errors.js";
import { createTimer } from "./timer.js";

export type Deadlines = ReturnType<typeof createDeadlines>;

/** Restarts the clock, by default with the time that it began with. `Infinity` stops it. */
export type Extend = (delayMs?: number) => void;

/** Work that may outlive its deadline, and so must heed `signal` before it does anything. */
type Work<T> = (signal: AbortSignal, extend: Extend) => Promise<T>;

export interface Bounds {
  timeoutMs?: number;
  signal?: AbortSignal;
}

/** Bounds everything that a client waits for, and knows all of it, so that resetting or closing leaves nothing behind. */
export function createDeadlines(defaultTimeoutMs: number) {
  const running = new Set<() => void>();

  /** The signal that this returns fires, with the error as its reason, on a timeout and on every kind of cancellation. */
  function begin({ timeoutMs = defaultTimeoutMs, signal }: Bounds) {
    const controller = new AbortController();
    const timer = createTimer();
    const cancel = () => finish(new CancelledError("Cancelled", { cause: signal?.reason }));
    const extend: Extend = (delayMs = timeoutMs) => {
      if (running.has(cancel)) timer.set(() => finish(new TimeoutError(`No answer in ${timeoutMs} ms`)), delayMs);
    };

    function finish(error?: unknown) {
      timer.clear();
      running.delete(cancel);
      signal?.removeEventListener("abort", cancel);
      if (error) controller.abort(error);
    }

    signal?.addEventListener("abort", cancel);
    running.add(cancel);
    extend();
    if (signal?.aborted) cancel();
    return { signal: controller.signal, extend, cancel, finish };
  }

  return {
    begin,

    run<T>(work: Work<T>, bounds: Bounds = {}): Promise<T> {
      const { signal, extend, finish } = begin(bounds);
      return new Promise<T>((resolve, reject) => {
        signal.throwIfAborted();
        signal.addEventListener("abort", () => reject(signal.reason));
        work(signal, extend).then(resolve, reject);
      }).finally(finish);
    },

    /** Resolves after a delay, or as soon as the signal fires. */
    pause: (timeoutMs: number, signal: AbortSignal) =>
      new Promise((resolve) => begin({ timeoutMs, signal }).signal.addEventListener("abort", resolve)),

    cancelAll() {
      for (const cancel of [...running]) cancel();
    },
  };
}
