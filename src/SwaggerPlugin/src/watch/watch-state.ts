import type { Snapshot } from "../../../ClientJs/src/index.js";
import type { Transfer } from "../connections/meter.js";

export type Phase = "connecting" | "live" | "polling" | "stale" | "ended" | "stopped";

/** A line of the history: an update, or a change of phase. */
export interface Entry {
  number: number;
  time: Date;
  kind: Transfer["kind"] | "stale" | "ended" | "credentials";
  bytes?: number;
  content?: string;
  frame?: string;
}

export interface WatchState {
  phase: Phase;
  /** Why the phase is what it is. */
  reason?: string;
  url?: string;
  /** The names of the form's headers, which a subscription cannot carry. */
  unsentHeaders: string[];
  value?: Pick<Snapshot, "status" | "data">;
  /** Newest first. */
  history: Entry[];
}

export const MAX_ENTRIES = 50;
const MAX_TEXT_LENGTH = 1000;

const shorten = (text = "") => (text.length > MAX_TEXT_LENGTH ? `${text.slice(0, MAX_TEXT_LENGTH)}…` : text);

export function withEntry(history: Entry[], entry: Omit<Entry, "number" | "time">): Entry[] {
  const number = (history[0]?.number ?? 0) + 1;
  const newest = { ...entry, number, time: new Date(), content: shorten(entry.content), frame: shorten(entry.frame) };
  return [newest, ...history].slice(0, MAX_ENTRIES);
}

/** `trouble` is why there is no socket, if there is none. */
export function withSnapshot(state: WatchState, snapshot: Snapshot, trouble: string | undefined): WatchState {
  const { data, status, stale, live, ended, error } = snapshot;
  const phase = ended ? "ended" : stale ? "stale" : live ? "live" : "polling";
  const reason = error?.message ?? (ended ? "The server finished the subscription." : trouble);
  // Without a value, the status is the error's.
  const hasValue = data !== undefined || (status !== 0 && !error);
  const isNews = phase !== state.phase && (phase === "stale" || phase === "ended");
  return {
    ...state,
    phase,
    reason,
    value: hasValue ? { status, data } : state.value,
    history: isNews ? withEntry(state.history, { kind: phase, content: reason }) : state.history,
  };
}
