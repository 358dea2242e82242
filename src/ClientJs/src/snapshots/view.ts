import { guarded } from "../common/emitter.js";
import type { Snapshot, SnapshotListener } from "./snapshot.js";

export type View = ReturnType<typeof createView>;

type Shown = Omit<Snapshot, "last">;

interface Reader {
  listener: SnapshotListener;
  seen?: Shown;
  /** Whether `seen` belongs to an earlier user, and so must not be handed back as `last`. */
  forgotten?: boolean;
  busy?: boolean;
}

export const NOTHING: Shown = { data: undefined, status: 0, stale: true, live: false, ended: false, error: undefined };

/**
 * What the listeners to one URL see. Each is called outside the client's own code, and only with the latest state,
 * so a slow one costs no memory and delays nobody.
 */
export function createView() {
  const readers = new Set<Reader>();
  let shown = NOTHING;
  let lateWrites = 0;

  async function deliver(reader: Reader) {
    if (reader.busy) return;
    reader.busy = true;
    await undefined;
    while (readers.has(reader)) {
      const { seen = NOTHING, forgotten } = reader;
      const next = {
        ...shown,
        status: shown.status || (shown.error?.status ?? 0),
        stale: shown.stale || lateWrites > 0,
      };
      if (Object.entries(next).every(([key, value]) => seen[key as keyof Shown] === value)) break;
      reader.seen = next;
      reader.forgotten = false;
      await guarded(() => reader.listener({ ...next, last: forgotten ? undefined : seen.data }));
    }
    reader.busy = false;
  }

  function update(changes?: Partial<Shown>) {
    shown = { ...shown, ...changes };
    readers.forEach(deliver);
  }

  return {
    update,

    /** The undo tells whether it removed the last listener. */
    listen(listener: SnapshotListener): () => boolean {
      const reader = { listener };
      readers.add(reader);
      deliver(reader);
      return () => readers.delete(reader) && !readers.size;
    },

    /** Keeps the value marked stale, whatever else arrives, until it shows a write that has already resolved. */
    async staleUntil(caughtUp: Promise<unknown>) {
      lateWrites++;
      update();
      await caughtUp;
      lateWrites--;
      update();
    },

    forget() {
      for (const reader of readers) reader.forgotten = true;
      update(NOTHING);
    },

    close: () => readers.clear(),
  };
}
