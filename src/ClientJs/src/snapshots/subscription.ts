import { needsSocket } from "../calls/socket.js";
import { StatusError } from "../common/errors.js";
import type { Settings } from "../common/settings.js";
import { createTimer } from "../common/timer.js";
import type { GatewayResponse } from "../common/types.js";
import type { Connection } from "../connection/connection.js";
import type { Credentials } from "../connection/credentials.js";
import { type Message, toResponse } from "../connection/messages.js";
import type { Downloader } from "./download.js";
import { applyPatch } from "./patch.js";
import type { View } from "./view.js";

export type Subscription = ReturnType<typeof createSubscription>;

/** From `Live` on, the subscription has nothing more to wait for. */
enum State {
  /** Not registered. While the socket is down, values are read by HTTP. */
  Detached,
  /** Registered, and waiting for the first answer. */
  Joining,
  /** The server has announced a value that must be read by HTTP. */
  Downloading,
  /** Holds the last value that the server sent. */
  Live,
  /** Ended by a 401, and waiting for another token. */
  Unauthorized,
  Over,
}

/** Past this many patches during a download, the oldest go, and the subscription registers again instead. */
const MAX_BACKLOG = 64;

/** Follows one URL, as "Snapshots" in docs/protocol.md lays down. Each registration has a fresh id as its generation. */
export function createSubscription(
  path: string,
  view: View,
  settings: Settings,
  credentials: Credentials,
  connection: Connection,
  download: Downloader,
) {
  const retry = createTimer();
  const waitingWrites: (() => void)[] = [];
  let state: State = State.Detached;
  let held: { status: number; data: unknown; etag?: string } | undefined;
  let unregister: (() => void) | undefined;
  let abandonRead: (() => void) | undefined;
  /** The latest `fetch` announcement, and the patches since. */
  let backlog: Message[] = [];
  /** Why the server calls its last value stale. */
  let problem: StatusError | undefined;
  let registeredToken: string | undefined;
  let askedForToken = false;
  let failures = 0;

  function start() {
    if (state === State.Over) return;
    const link = connection.readyLink();
    enter(link ? State.Joining : State.Detached);
    registeredToken = credentials.currentToken();
    if (link) unregister = link.exchange({ method: "SNAPSHOT", path, etag: held?.etag }, receive);
    else poll();
  }

  /** Changes state, dropping the registration and all that was under way. */
  function enter(next: State) {
    stopReading();
    unregister?.();
    unregister = problem = undefined;
    state = next;
  }

  function stopReading() {
    retry.clear();
    abandonRead?.();
    abandonRead = undefined;
    backlog = [];
  }

  function receive(message?: Message) {
    if (!message) {
      enter(State.Detached);
      return view.update({ stale: true, live: false });
    }
    const response = toResponse(message);
    if (message.type !== "snapshot") return end(response, registeredToken);

    problem = message.stale ? new StatusError(response) : undefined;
    if (message.fetch) {
      backlog = [message];
      if (state === State.Downloading) return;
      state = State.Downloading;
      // Without the pause, a body that differs at every read would be downloaded in a tight loop.
      return failures > 1 ? retryLater(read) : read();
    }

    const whole = !(problem || message.patch || response.status === 304);
    if (state === State.Downloading && !whole) {
      if (message.patch) backlog = [...backlog, message].slice(-MAX_BACKLOG);
      if (problem) view.update({ stale: true, error: problem });
      return;
    }
    if (whole) held = { ...response, etag: message.etag };
    follow(message.patch ? [message] : []);
  }

  /** Applies patches to the held value, which is then the server's latest. */
  function follow(patches: Message[]) {
    for (const { base, etag, patch = [] } of patches) {
      if (!held || held.etag !== base) return start();
      try {
        held = { ...held, data: applyPatch(held.data, patch), etag };
      } catch {
        held.etag = undefined;
        return start();
      }
    }
    stopReading();
    state = State.Live;
    failures = 0;
    show();
    release();
  }

  function show() {
    askedForToken = false;
    const data = held?.status === 404 ? undefined : held?.data;
    view.update({
      data,
      status: held?.status ?? 0,
      stale: !!problem,
      live: !!unregister,
      ended: false,
      error: problem,
    });
  }

  function poll() {
    if (state === State.Detached && connection.offline() && !abandonRead) read();
  }

  function read() {
    // Only the writes that ended before this read began are sure to be in it.
    const covered = waitingWrites.length;
    const announced = backlog[0];
    abandonRead = download(path, announced ? undefined : held?.etag, (response, etag, token) => {
      abandonRead = undefined;
      const status = response?.status ?? 500;
      if (!response || status >= 500 || status === 429 || needsSocket(response)) {
        view.update({ stale: true, error: response && new StatusError(response) });
        if (announced) retryLater(read);
        return release();
      }
      if (status >= 300 && status !== 304 && status !== 404) return end(response, token);

      if (status !== 304) held = { ...response, etag };
      show();
      release(covered);
      if (!announced) return waitingWrites.length && poll();

      const position = backlog.findLastIndex((message) => message.etag === etag);
      if (position >= 0) return follow(backlog.slice(position + 1));
      failures = backlog.at(-1) === announced ? failures + 1 : 0;
      start();
    });
  }

  function retryLater(action: () => void) {
    retry.set(action, settings.reconnectDelayMs(failures++));
  }

  async function end(response: GatewayResponse, token: string | undefined) {
    const { status } = response;
    const error = status < 300 ? undefined : new StatusError(response);
    enter(status >= 500 ? State.Detached : status === 401 ? State.Unauthorized : State.Over);
    if (state === State.Detached) retryLater(start);
    if (state === State.Unauthorized) {
      if (token !== credentials.currentToken()) return start();
      // Asking only once stops a loop between an endpoint that refuses all and a callback that mints a token each time.
      if (!askedForToken) {
        askedForToken = true;
        await credentials.replaceToken(token);
        if (state !== State.Unauthorized) return;
      }
    }
    view.update({ ...(error && { stale: true }), live: false, ended: status < 500, error });
    release();
  }

  function release(count = Infinity) {
    for (const resolve of waitingWrites.splice(0, count)) resolve();
  }

  return {
    view,
    start,
    poll,

    /** Whether a new listener to a path can share this subscription. */
    follows: (wanted: string) => wanted === path && state !== State.Over,

    tokenChanged() {
      if (state === State.Unauthorized) start();
    },

    /** Resolves once the value shows all that the server has announced by now, or is marked stale or ended. */
    catchUp() {
      return new Promise<void>((resolve) => {
        if (state >= State.Live) return resolve();
        waitingWrites.push(resolve);
        poll();
      });
    },

    /** What was refused or finished for the old user begins again for the new one. */
    forget() {
      state = State.Detached;
      held = undefined;
      askedForToken = false;
      view.forget();
      start();
    },

    close() {
      enter(State.Over);
      view.close();
      release();
    },
  };
}
