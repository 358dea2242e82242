import type { StatusError } from "../common/errors.js";

export interface Snapshot<T = unknown> {
  /** `undefined` for a 404, and while there is no value. Treat it as read-only: later values share its unchanged parts. */
  data: T | undefined;
  /** The `data` that this listener was given before. */
  last: T | undefined;
  /** The value's status, such as 200 or 404. Without a value, the status of `error`, or else 0. */
  status: number;
  /** The value may be out of date. */
  stale: boolean;
  /** The server pushes changes. It is `false` while the socket is down, when values come by HTTP. */
  live: boolean;
  /** The server has refused or finished the subscription. After a 401 it resumes once there is a new token. */
  ended: boolean;
  /** The status that made the value stale or ended the subscription. */
  error: StatusError | undefined;
}

/** A listener that returns a promise is not called again until it settles, and then gets only the latest value. */
export type SnapshotListener<T = unknown> = (snapshot: Snapshot<T>) => unknown;
