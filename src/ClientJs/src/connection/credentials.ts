import type { Deadlines } from "../common/deadlines.js";
import { createEmitter } from "../common/emitter.js";
import { CancelledError, GatewayError } from "../common/errors.js";
import type { Settings } from "../common/settings.js";
import { createTimer } from "../common/timer.js";

export type Credentials = ReturnType<typeof createCredentials>;

const SHORTEST_RENEWAL_MS = 500;

/** Holds the token for both wires, and asks the application's callback for it, one question at a time. */
export function createCredentials(settings: Settings, deadlines: Deadlines) {
  const changes = createEmitter<[]>();
  const renewal = createTimer();
  let token: string | undefined;
  let known = false;
  let pending: Promise<void> | undefined;

  function ask(): Promise<void> {
    if (pending) return pending;
    const question: Promise<void> = deadlines
      .run(async (signal) => {
        // The callback may refer to the client, which must exist by then and know that this question is pending.
        await undefined;
        signal.throwIfAborted();
        return settings.token?.();
      })
      .then(
        (answer) => {
          if (pending !== question) throw new CancelledError("Cancelled");
          const before = token;
          pending = undefined;
          token = answer || undefined;
          known = true;
          if (token !== before) changes.emit();
        },
        (cause) => {
          if (pending === question) pending = undefined;
          throw new GatewayError(`The token callback failed: ${cause}`, { cause });
        },
      );
    pending = question;
    return question;
  }

  /** Asks at half the time left, again and again: a callback may fail, or hand out its cached token until late. */
  function renewBy(expiry: number) {
    renewal.set(
      () => {
        renewBy(expiry);
        ask().catch(() => {});
      },
      Math.max(Math.abs(expiry - Date.now()) / 2, SHORTEST_RENEWAL_MS),
    );
  }

  return {
    currentToken: () => token,
    onTokenChange: changes.on,
    ask,

    /** What to await before a request, if anything. It rejects where the request would otherwise run as anonymous. */
    settled: () => (token ? pending?.catch(() => {}) : known ? pending : ask()),

    /** After a 401: whether there is now a token other than the refused one. */
    async replaceToken(refused: string | undefined): Promise<boolean> {
      if (token === refused) await ask().catch(() => {});
      return !!token && token !== refused;
    },

    expiresIn(ms?: unknown) {
      renewal.clear();
      if (ms != null && token) renewBy(Date.now() + Number(ms));
    },

    forget() {
      token = pending = undefined;
      known = false;
    },
  };
}
