import type { Pool } from "../connections/pool.js";
import { findTarget, NO_GATEWAY, type Target } from "../connections/target.js";
import type { RequestSource } from "../swagger/form.js";
import { type WatchState, withEntry, withSnapshot } from "./watch-state.js";

export type Watch = ReturnType<typeof startWatch>;

/** Follows one request until it is stopped, and reports each new state. */
export function startWatch(prefixes: string[], pool: Pool, source: RequestSource, show: (state: WatchState) => void) {
  let state: WatchState = { phase: "connecting", unsentHeaders: [], history: [] };
  let current: Target | undefined;
  let unsubscribe: (() => void) | undefined;
  /** Raised at each renewal and at the end, so that a request which was still being built is dropped. */
  let generation = 0;
  let isStopped = false;

  function update(changes: Partial<WatchState>) {
    state = { ...state, ...changes };
    show(state);
  }

  function leave() {
    unsubscribe?.();
    unsubscribe = current = undefined;
  }

  function subscribe(target: Target) {
    const history = current ? withEntry(state.history, { kind: "credentials" }) : state.history;
    leave();
    const url = target.prefix + target.path;
    const unsentHeaders = Object.keys(target.headers).filter((name) => name !== "accept");
    // What the previous credentials could read must not stay on show.
    update({ phase: "connecting", reason: undefined, value: undefined, url, unsentHeaders, history });

    const [connection, release] = pool.lease(target);
    const undos = [release];
    current = target;
    unsubscribe = () => {
      for (const undo of undos) undo();
    };
    undos.unshift(
      connection.client.onSnapshot(target.path, (next) => update(withSnapshot(state, next, connection.trouble()))),
      connection.onTransfer(target.path, (transfer) => update({ history: withEntry(state.history, transfer) })),
    );
  }

  /** Subscribes, or does so again if the credentials now make a different request. */
  async function renew() {
    if (isStopped) return;
    const mine = ++generation;
    try {
      const target = findTarget(prefixes, await source());
      if (mine !== generation) return;
      if (!target) throw new Error(NO_GATEWAY);
      if (JSON.stringify(target) !== JSON.stringify(current)) subscribe(target);
    } catch (error) {
      if (mine !== generation) return;
      leave();
      update({ phase: "ended", reason: (error as Error).message });
    }
  }

  show(state);
  renew();
  return {
    renew,
    stop() {
      if (isStopped) return;
      isStopped = true;
      generation++;
      leave();
      update({ phase: "stopped", reason: undefined });
    },
  };
}
