import type { Deadlines } from "../common/deadlines.js";
import { createEmitter } from "../common/emitter.js";
import { ConnectionLostError, StatusError } from "../common/errors.js";
import type { Settings } from "../common/settings.js";
import { createTimer } from "../common/timer.js";
import type { ConnectedInfo, ConnectionState, StateListener } from "../common/types.js";
import type { Credentials } from "./credentials.js";
import { type Link, openLink } from "./link.js";
import { type Limits, type Message, toResponse } from "./messages.js";
import { onWake } from "./wake.js";

export type Connection = ReturnType<typeof createConnection>;

export enum Lifecycle {
  Connected,
  /** A socket has gone, welcomed or not. */
  Lost,
  /** An attempt to connect came to nothing. */
  Failed,
  /** The user may have changed, so held values must go. */
  Forget,
}

const HEALTHY_AFTER_MS = 5000;
const WAKE_PROBE_MS = 3000;
const TOKEN_REFUSED = 4401;
const HOOK_REFUSED = 4403;
const OTHER_USER = 4409;

/** Keeps one link open for as long as the client lives and the server will have it. */
export function createConnection(settings: Settings, deadlines: Deadlines, credentials: Credentials) {
  const states = createEmitter<[ConnectionState, Error?]>();
  const events = createEmitter<[Lifecycle]>();
  const connects = createEmitter<[ConnectedInfo]>();
  const incoming = createEmitter<[Message, Link]>();
  const backoff = createTimer();
  /** The server's defaults, until a welcome tells its own. */
  const limits: Limits = {
    maxMessageBytes: Infinity,
    maxSocketLength: 65_536,
    pingAfterMs: 15_000,
    deadAfterMs: 45_000,
    syncTimeoutMs: 2000,
  };
  let state: ConnectionState = "connecting";
  let link: Link | undefined;
  let linkToken: string | undefined;
  /** Raised whenever an attempt is given up, so that whatever it still reports is ignored. */
  let generation = 0;
  let attempt = 0;
  let connectedAt = 0;
  let offline = false;
  /** Why the client has stopped, or why the server refused `linkToken`, until it accepts another. */
  let refusal: Error | undefined;
  /** The application's notice that it is closing the socket. The server reads no more requests after it. */
  let bye: Message | undefined;

  function enter(next: ConnectionState, error?: Error) {
    if (state === next && !error) return;
    state = next;
    states.emit(next, error);
  }

  function abandon() {
    generation++;
    backoff.clear();
    credentials.expiresIn();
    link?.close();
    link = bye = undefined;
    events.emit(Lifecycle.Lost);
  }

  async function connect() {
    abandon();
    const current = generation;
    /** The problem that the server sent ahead of its welcome, or in place of it. */
    let problem: StatusError | undefined;

    function receive(message: Message) {
      const { type } = message;
      if (type === "welcome") welcome(message);
      else if (type === "bye") bye = message;
      else if (type === "error") {
        problem = new StatusError(toResponse(message));
        // Once connected, it is about a call that wanted no reply, and nobody else could tell of it.
        if (state === "connected") console.error(problem);
      } else if (type === "auth") {
        const status = Number(message.status);
        if (status < 300) credentials.expiresIn(message.expiresInMs);
        // The token was not even checked, so this socket would run on with the old one until that expires.
        if (status >= 500) retry();
      } else if (type !== "pong") incoming.emit(message, link as Link);
    }

    function welcome(message: Message) {
      const isReconnect = state === "reconnecting";
      credentials.expiresIn(message.expiresInMs);
      refusal = undefined;
      offline = false;
      connectedAt = Date.now();
      state = "connected";
      shareToken();
      if (current !== generation) return;
      events.emit(Lifecycle.Connected);
      states.emit(state);
      if (current === generation)
        connects.emit({ id: message.connection as string, welcome: message.body, isReconnect });
    }

    function closed(closeCode?: number, closeReason?: string) {
      if (current !== generation) return;
      if (bye) {
        const error = new ConnectionLostError(`Closed by the server: ${closeCode} ${closeReason}`);
        Object.assign(error, { closeCode, closeReason });
        return bye.reconnect === false ? stop(error) : retry(error);
      }
      if (state === "connected") problem = undefined;
      if (closeCode === OTHER_USER) return reset();
      if (closeCode !== TOKEN_REFUSED && closeCode !== HOOK_REFUSED) return retry(problem);

      // These two codes are 4000 more than their status. A refused token may be followed by one other.
      problem ??= new StatusError({ status: closeCode - 4000, data: closeReason });
      if (refusal || closeCode === HOOK_REFUSED) return stop(problem);
      refusal = problem;
      retry();
    }

    try {
      await credentials.ask();
      if (current !== generation) return;
      const token = credentials.currentToken();
      if (refusal && (!token || token === linkToken)) return stop(refusal);
      linkToken = token;
      link = openLink(settings, limits, token, receive, closed);
    } catch (error) {
      if (current === generation) retry(error as Error);
    }
  }

  function retry(error?: Error, delayMs?: number) {
    const lost = state === "connected";
    if (lost && Date.now() - connectedAt >= HEALTHY_AFTER_MS) attempt = 0;
    abandon();
    offline = true;
    backoff.set(connect, delayMs ?? settings.reconnectDelayMs(attempt++));
    if (!lost) events.emit(Lifecycle.Failed);
    enter(lost ? "reconnecting" : state, error);
  }

  function stop(reason: Error) {
    abandon();
    refusal = reason;
    offline = true;
    events.emit(Lifecycle.Failed);
    enter("closed", refusal);
  }

  function startAfresh() {
    refusal = undefined;
    offline = false;
    attempt = 0;
    connect();
    events.emit(Lifecycle.Forget);
    enter("connecting");
  }

  /** Nothing that one user has begun may go on as another. */
  function reset() {
    deadlines.cancelAll();
    startAfresh();
  }

  /** The socket must act as the same user as HTTP requests do. It cannot sign out, so that takes a new one. */
  function shareToken() {
    const token = credentials.currentToken();
    if (state !== "connected" || token === linkToken) return;
    linkToken = token;
    if (token) link?.send({ type: "auth", token });
    else startAfresh();
  }

  const stopWaking = onWake(() => {
    if (link) link.probe(WAKE_PROBE_MS, () => retry(undefined, 0));
    else if (state !== "closed") connect();
  });
  credentials.onTokenChange(shareToken);
  connect();

  return {
    limits,
    currentState: () => state,
    /** The link, while it can carry requests. */
    readyLink: () => (state === "connected" && !bye ? link : undefined),
    /** Whether the socket is known to be down, as opposed to being opened for the first time. */
    offline: () => offline,
    refusal: () => refusal,
    // One listener may close or reset the client, and those after it must not then be told of the state before.
    onState: (listener: StateListener) => states.on((next, error) => next === state && listener(next, error)),
    onConnect: connects.on,
    onLifecycle: events.on,
    /** Gets the messages that are neither an answer nor about the connection itself. */
    onIncoming: incoming.on,
    reset,
    close() {
      stopWaking();
      abandon();
      enter("closed");
    },
  };
}
