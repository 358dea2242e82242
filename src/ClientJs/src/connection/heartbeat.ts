import { createTimer } from "../common/timer.js";
import type { Limits } from "./messages.js";

/**
 * Calls a link dead only when a probe has gone unanswered. Elapsed time alone proves nothing: a hidden tab's timers may
 * fire a minute late, while its messages still arrive at once.
 */
export function createHeartbeat(limits: Limits, ping: () => void, onDead: () => void) {
  const timer = createTimer();

  function probe(deadlineMs: number, onSilence = onDead) {
    ping();
    timer.set(onSilence, deadlineMs);
  }

  return {
    probe,
    heard: () => timer.set(() => probe(limits.deadAfterMs - limits.pingAfterMs), limits.pingAfterMs),
    stop: timer.clear,
  };
}
