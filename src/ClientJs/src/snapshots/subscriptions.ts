import { isOwnReply } from "../calls/resend.js";
import { askSocket } from "../calls/socket.js";
import type { Deadlines } from "../common/deadlines.js";
import type { Settings } from "../common/settings.js";
import type { CallOptions, GatewayResponse } from "../common/types.js";
import { type Connection, Lifecycle } from "../connection/connection.js";
import type { Credentials } from "../connection/credentials.js";
import { createDownloader } from "./download.js";
import type { SnapshotListener } from "./snapshot.js";
import { createSubscription, type Subscription } from "./subscription.js";
import { createView } from "./view.js";

/** Time for the server's own verdict to arrive, which marks only the subscriptions that are really behind. */
const SYNC_MARGIN_MS = 500;

/** The client's subscriptions, one for each URL however many listen to it. */
export function createSubscriptions(
  settings: Settings,
  deadlines: Deadlines,
  credentials: Credentials,
  connection: Connection,
) {
  /** All that have a listener. Ended ones are among them, because a reset must take their values away too. */
  const all = new Set<Subscription>();
  const download = createDownloader(settings, deadlines, credentials);

  connection.onLifecycle((event) => {
    for (const subscription of all) {
      if (event === Lifecycle.Connected) subscription.start();
      else if (event === Lifecycle.Failed) subscription.poll();
      else if (event === Lifecycle.Forget) subscription.forget();
    }
  });
  credentials.onTokenChange(() => {
    for (const subscription of all) subscription.tokenChanged();
  });

  return {
    listen(path: string, listener: SnapshotListener): () => void {
      const shared = [...all].find((subscription) => subscription.follows(path));
      const subscription =
        shared ?? createSubscription(path, createView(), settings, credentials, connection, download);
      const undo = subscription.view.listen(listener);
      all.add(subscription);
      if (!shared) subscription.start();

      return () => {
        if (!undo()) return;
        all.delete(subscription);
        subscription.close();
      };
    },

    /** Waits, for a bounded time, until every subscription shows a write that has just been answered. Never rejects. */
    async showWrite(response: GatewayResponse, { signal, timeoutMs = settings.timeoutMs }: CallOptions) {
      if (!all.size) return;
      const link = connection.readyLink();
      // Only a reply on the socket that ran the write comes behind its snapshots, and that of a repeat may not be one.
      const sync = (response.wire === "http" || isOwnReply(response)) && link && askSocket(link, { type: "sync" });
      const behind = new Map<Subscription, Promise<unknown>>();

      async function catchUp(subscription: Subscription) {
        const reply = await sync;
        // A refused sync has read nothing, but a new registration does.
        if (reply && Number(reply.status) >= 300) subscription.start();
        await subscription.catchUp();
        behind.delete(subscription);
      }

      for (const subscription of all) behind.set(subscription, catchUp(subscription));
      const waitMs = Math.min(connection.limits.syncTimeoutMs + SYNC_MARGIN_MS, timeoutMs);
      await deadlines
        .run(() => Promise.all(behind.values()), { timeoutMs: waitMs, signal })
        .catch(() => {
          for (const [subscription, caughtUp] of behind) subscription.view.staleUntil(caughtUp);
        });
    },

    close() {
      for (const subscription of all) subscription.close();
      all.clear();
    },
  };
}
