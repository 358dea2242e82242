export type Timer = ReturnType<typeof createTimer>;

// Some 23 days. setTimeout fires at once for anything from 2 ** 31.
const LONGEST_DELAY_MS = 2e9;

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
