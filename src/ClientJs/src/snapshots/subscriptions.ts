import { askSocket } from "../calls/socket.js";
import type { Deadlines } from "../common/deadlines.js";
import type { Settings } from "../common/options.js";
import type { CallOptions, Wire } from "../common/types.js";
import type { Connection } from "../connection/connection.js";
import type { Credentials } from "../connection/credentials.js";
import { createDownloader } from "./download.js";
import type { SnapshotListener } from "./snapshot.js";
import { createSubscription, type Subscription } from "./subscription.js";
import { createView } from "./view.js";

const DEFAULT_SYNC_TIMEOUT_MS = 2000;
/** Time for the server's own verdict to arrive, which marks only the subscriptions that are really behind. */
const SYNC_MARGIN_MS = 500;

/** The client's subscriptions, one for each URL however many listen to it. */
export function createSubscriptions(
  settings: Settings,
  deadlines: Deadlines,
  credentials: Credentials,
  connection: Connection,
) {
  const byPath = new Map<string, Subscription>();
  const download = createDownloader(settings, deadlines, credentials);

  connection.onEvent((event) => {
    for (const subscription of byPath.values()) {
      if (event === "connected") subscription.start();
      else if (event === "failed") subscription.poll();
      else subscription.forget();
    }
  });
  credentials.onChange(() => {
    for (const subscription of byPath.values()) subscription.tokenChanged();
  });

  return {
    listen(path: string, listener: SnapshotListener): () => void {
      const shared = byPath.get(path);
      // By the time of the undo, the path may belong to a successor of a subscription that the server ended.
      const remove = () => byPath.get(path) === subscription && byPath.delete(path);
      const subscription: Subscription =
        shared ?? createSubscription(path, createView(), settings, credentials, connection, download, remove);
      const undo = subscription.view.listen(listener);
      byPath.set(path, subscription);
      if (!shared) subscription.start();

      return () => {
        if (!undo()) return;
        remove();
        subscription.close();
      };
    },

    /** Waits, for a bounded time, until every subscription shows a write that has just been answered. Never rejects. */
    async showWrite(wire: Wire, { signal, timeoutMs = settings.timeoutMs }: CallOptions) {
      if (!byPath.size) return;
      const link = connection.link();
      const sync = wire === "http" && link && askSocket(link, { type: "sync" });
      const behind = new Map<Subscription, Promise<unknown>>();

      async function catchUp(subscription: Subscription, path: string) {
        const reply = await sync;
        // A refused sync has read nothing, but a new registration does.
        if (reply && Number(reply.status) >= 300 && byPath.get(path) === subscription) subscription.start();
        await subscription.catchUp();
        behind.delete(subscription);
      }

      for (const [path, subscription] of byPath) behind.set(subscription, catchUp(subscription, path));
      const waitMs = Math.min((link?.limits.syncTimeoutMs ?? DEFAULT_SYNC_TIMEOUT_MS) + SYNC_MARGIN_MS, timeoutMs);
      await deadlines
        .run(() => Promise.all(behind.values()), waitMs, signal)
        .catch(() => {
          for (const [subscription, caughtUp] of behind) subscription.view.staleUntil(caughtUp);
        });
    },

    close() {
      for (const subscription of byPath.values()) subscription.close();
      byPath.clear();
    },
  };
}
