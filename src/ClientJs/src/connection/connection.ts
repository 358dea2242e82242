import { createEmitter } from "../common/emitter.js";
import { StatusError } from "../common/errors.js";
import type { Settings } from "../common/options.js";
import { createTimer } from "../common/timer.js";
import type { ConnectionState } from "../common/types.js";
import type { Credentials } from "./credentials.js";
import { type Link, openLink } from "./link.js";
import { type Message, toResponse } from "./messages.js";
import { onWake } from "./wake.js";

export type Connection = ReturnType<typeof createConnection>;

/** `failed`: an attempt to connect came to nothing. `forget`: the user may have changed, so held values must go. */
export type ConnectionEvent = "connected" | "failed" | "forget";

const HEALTHY_AFTER_MS = 5000;
const WAKE_PROBE_MS = 3000;
const TOKEN_REFUSED = 4401;
const OTHER_USER = 4409;

/** Keeps one link open for as long as the client lives and its token is accepted. */
export function createConnection(settings: Settings, credentials: Credentials) {
  const states = createEmitter<[ConnectionState, Error?]>();
  const events = createEmitter<[ConnectionEvent]>();
  const backoff = createTimer();
  let state: ConnectionState = "connecting";
  let link: Link | undefined;
  let linkToken: string | undefined;
  /** Raised whenever an attempt is given up, so that whatever it still reports is ignored. */
  let generation = 0;
  let attempt = 0;
  let connectedAt = 0;
  let offline = false;
  /** The server's reason for refusing `linkToken`, until it accepts another. */
  let refusal: StatusError | undefined;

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
    link = undefined;
  }

  async function connect() {
    abandon();
    const current = generation;
    let lastError: Message = { status: 401 };

    function receive(message: Message) {
      if (message.type === "error") lastError = message;
      if (message.type === "auth") {
        const status = Number(message.status);
        if (status < 300) credentials.expiresIn(message.expiresInMs);
        // The token was not even checked, so this socket would run on with the old one until that expires.
        if (status >= 500) retry();
      }
      if (message.type !== "welcome") return;
      credentials.expiresIn(message.expiresInMs);
      refusal = undefined;
      offline = false;
      connectedAt = Date.now();
      state = "connected";
      shareToken();
      if (current !== generation) return;
      events.emit("connected");
      states.emit(state);
    }

    function closed(code?: number) {
      if (current !== generation) return;
      if (code === OTHER_USER) return startAfresh();
      const refusedBefore = refusal;
      if (code === TOKEN_REFUSED) refusal = new StatusError(toResponse(lastError));
      if (code === TOKEN_REFUSED && refusedBefore) stop();
      else retry();
    }

    try {
      await credentials.ask();
      if (current !== generation) return;
      const token = credentials.token();
      if (refusal && (!token || token === linkToken)) return stop();
      linkToken = token;
      link = openLink(settings, token, receive, closed);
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
    if (!lost) events.emit("failed");
    enter(lost ? "reconnecting" : state, error);
  }

  function stop() {
    abandon();
    offline = true;
    events.emit("failed");
    enter("closed", refusal);
  }

  function startAfresh() {
    refusal = undefined;
    offline = false;
    attempt = 0;
    connect();
    events.emit("forget");
    enter("connecting");
  }

  /** The socket must act as the same user as HTTP requests do. It cannot sign out, so that takes a new one. */
  function shareToken() {
    const token = credentials.token();
    if (state !== "connected" || token === linkToken) return;
    linkToken = token;
    if (token) link?.send({ type: "auth", token });
    else startAfresh();
  }

  const stopWaking = onWake(() => {
    if (link) link.probe(WAKE_PROBE_MS, () => retry(undefined, 0));
    else if (state !== "closed") connect();
  });
  credentials.onChange(shareToken);
  connect();

  return {
    state: () => state,
    /** The link, while it can carry requests. */
    link: () => (state === "connected" ? link : undefined),
    /** Whether the socket is known to be down, as opposed to being opened for the first time. */
    offline: () => offline,
    refusal: () => refusal,
    onState: states.on,
    onEvent: events.on,
    reset: startAfresh,
    close() {
      stopWaking();
      abandon();
      enter("closed");
    },
  };
}
