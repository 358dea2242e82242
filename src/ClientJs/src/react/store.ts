import type { Core } from "../client/core.js";
import { Lifecycle } from "../connection/connection.js";
import type { Snapshot } from "../snapshots/snapshot.js";
import { NOTHING } from "../snapshots/view.js";

export const EMPTY: Snapshot = { ...NOTHING, last: undefined };

interface Watch {
  current: Snapshot;
  components: Set<() => void>;
  stop?: () => void;
}

/** Components that watch one URL read one object, so they never disagree and a new one has the value at its first render. */
const watches = new WeakMap<Core, Map<string, Watch>>();

export const read = (core: Core, path: string) => watches.get(core)?.get(path)?.current ?? EMPTY;

function follow(core: Core, path: string, show: (snapshot: Snapshot) => void): () => void {
  const stopListening = core.subscriptions.listen(path, show);
  // A subscription that has no value yet says nothing at a reset, though what is on show may be from the one before it.
  const stopForgetting = core.connection.onLifecycle((event) => event === Lifecycle.Forget && show(EMPTY));
  return () => {
    stopListening();
    stopForgetting();
  };
}

export function subscribe(core: Core, path: string, onChange: () => void): () => void {
  const byPath = watches.get(core) ?? new Map<string, Watch>();
  const watch = byPath.get(path) ?? { current: EMPTY, components: new Set() };
  watches.set(core, byPath.set(path, watch));
  watch.components.add(onChange);

  // A new component asks again for what has ended, as a new listener does. Children outlive a client that their parent
  // closes in an effect, and must not throw for it.
  if ((!watch.stop || watch.current.ended) && !core.isClosed()) {
    const stopEarlier = watch.stop;
    watch.stop = follow(core, path, (snapshot) => {
      watch.current = snapshot;
      for (const notify of watch.components) notify();
    });
    stopEarlier?.();
  }

  return () => {
    watch.components.delete(onChange);
    // Put off, because StrictMode, or a component that replaces this one, subscribes again within the same commit.
    queueMicrotask(() => {
      if (watch.components.size || byPath.get(path) !== watch) return;
      byPath.delete(path);
      watch.stop?.();
    });
  };
}
