import { createCalls } from "../calls/calls.js";
import { isRead, type PreparedRequest } from "../calls/request.js";
import { createDeadlines } from "../common/deadlines.js";
import type { Settings } from "../common/settings.js";
import type { CallOptions } from "../common/types.js";
import { createConnection } from "../connection/connection.js";
import { createCredentials } from "../connection/credentials.js";
import { createSubscriptions } from "../snapshots/subscriptions.js";
import { createIncoming } from "./incoming.js";

export type Core = ReturnType<typeof createCore>;

/** The parts that a client and all its scopes share. */
export function createCore(settings: Settings) {
  const deadlines = createDeadlines(settings.timeoutMs);
  const credentials = createCredentials(settings, deadlines);
  const connection = createConnection(settings, deadlines, credentials);
  const calls = createCalls(settings, deadlines, credentials, connection);
  const subscriptions = createSubscriptions(settings, deadlines, credentials, connection);
  const incoming = createIncoming(settings, connection);
  let closed = false;

  return {
    settings,
    deadlines,
    connection,
    calls,
    subscriptions,
    incoming,

    isClosed: () => closed,

    async perform(request: PreparedRequest, options: CallOptions) {
      const response = await calls.ask(request, options);
      if (!isRead(request) && options.waitForSnapshots !== false) await subscriptions.showWrite(response, options);
      return response;
    },

    reset() {
      if (closed) return;
      credentials.forget();
      connection.reset();
    },

    close() {
      closed = true;
      deadlines.cancelAll();
      subscriptions.close();
      connection.close();
    },
  };
}
