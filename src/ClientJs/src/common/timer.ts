export type Timer = ReturnType<typeof createTimer>;

// setTimeout fires at once for anything longer.
const LONGEST_DELAY_MS = 2 ** 31 - 1;

/** A slot for one timeout: setting it replaces the one before, and a delay of `Infinity` leaves it empty. */
export function createTimer() {
  let handle: ReturnType<typeof setTimeout> | undefined;
  const clear = () => clearTimeout(handle);
  return {
    clear,
    set(action: () => void, delayMs: number) {
      clear();
      if (delayMs !== Infinity) handle = setTimeout(action, Math.min(delayMs, LONGEST_DELAY_MS));
    },
  };
}
