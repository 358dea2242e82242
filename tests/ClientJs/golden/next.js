import { vi } from "vitest";

/** Retries an assertion until it holds. A conversation waits at nearly every step, so the interval is short. */
export const soon = (assertion) => vi.waitFor(assertion, { timeout: 30_000, interval: 1 });

/** Takes the first item of a queue, once there is one. */
export async function next(queue) {
  await soon(() => {
    if (!queue.length) throw new Error("Nothing came");
  });
  return queue.shift();
}
