import { onTestFinished, vi } from "vitest";

/** Holds back every timeout that a client sets from now on, as a hidden tab does, until the test lets it fire. Sockets stay real. */
export function holdTimers() {
  const held = new Set();
  const [realSetTimeout, realClearTimeout] = [setTimeout, clearTimeout];
  const realNow = Date.now;
  let skippedMs = 0;
  vi.spyOn(Date, "now").mockImplementation(() => realNow() + skippedMs);
  vi.stubGlobal("setTimeout", (action, delayMs, ...rest) => {
    // Node's own fetch uses the global function too, and keeps its timeouts beyond the test.
    if (!new Error().stack.includes("/common/timer.ts")) return realSetTimeout(action, delayMs, ...rest);
    const timer = { action, delayMs, dueAt: skippedMs + delayMs };
    held.add(timer);
    return timer;
  });
  vi.stubGlobal("clearTimeout", (timer) => held.delete(timer) || realClearTimeout(timer));
  onTestFinished(() => {
    vi.unstubAllGlobals();
    vi.restoreAllMocks();
  });

  return {
    delays: () => [...held].map((timer) => timer.delayMs),
    /** Jumps ahead and fires what is due. Timeouts that those set wait for the next jump. */
    jump(ms) {
      skippedMs += ms;
      for (const timer of [...held]) if (timer.dueAt <= skippedMs && held.delete(timer)) timer.action();
    },
  };
}
