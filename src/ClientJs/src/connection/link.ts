import { fitsIn } from "../common/bytes.js";
import type { Socket, Timeout } from "../common/platform.js";
import type { Settings } from "../common/settings.js";
import { createHeartbeat } from "./heartbeat.js";
import { type Limits, type Message, type Outgoing, TOO_LARGE } from "./messages.js";

export type Link = ReturnType<typeof openLink>;

/** Gets each message under one id, and `undefined` if the link is lost first. */
export type Receiver = (message?: Message) => void;

const HANDSHAKE_TIMEOUT_MS = 10_000;
const CLOSE_GRACE_MS = 500;
/** The types of the messages that belong to an exchange. A reply has none. */
const ANSWER = /^(|end|snapshot|progress|item)$/;

/** One socket, from its greeting to its end, and the exchanges under way on it. `onClose` is called exactly once. */
export function openLink(
  settings: Settings,
  limits: Limits,
  token: string | undefined,
  onMessage: (message: Message) => void,
  onClose: (code?: number, reason?: string) => void,
) {
  const socket = new settings.WebSocket(settings.socketUrl) as Socket;
  const receivers = new Map<unknown, Receiver>();
  const heartbeat = createHeartbeat(limits, () => connectionId && send({ type: "ping" }), close);
  let lastId = 0;
  let connectionId: string | undefined;
  let welcomedAt = 0;
  let closed = false;

  /** `body` is JSON text. Refuses a message that the server would not read, as a huge one would cost everybody the socket. */
  function send(message: Outgoing, body?: string): boolean {
    const head = JSON.stringify(message);
    const frame = body ? `${head.slice(0, -1)},"body":${body}}` : head;
    const fits = fitsIn(limits.maxMessageBytes, frame);
    if (fits && !closed) socket.send(frame);
    return fits;
  }

  /** Sends a message under a fresh id, and returns the function that cancels it. Nothing reaches the receiver after that. */
  function exchange(message: Outgoing, receiver: Receiver, body?: string): () => void {
    const id = ++lastId;
    receivers.set(id, receiver);
    if (!send({ id, ...message }, body)) route({ id, retry: "http", ...TOO_LARGE });
    return () => receivers.delete(id) && send({ type: "cancel", id });
  }

  function route(message: Message) {
    const { type = "", method } = message;
    if (message.id != null && typeof message.id !== "string") message.id = Number(message.id);
    if (type === "welcome") {
      connectionId = message.connection;
      welcomedAt = performance.now();
      for (const [name, value] of Object.entries(message.limits as object))
        limits[name as keyof Limits] = Number(value);
    }
    // The ids of the server's own calls and cancels are not ours, and a message of an unknown type answers nothing.
    if (message.id == null || method || !ANSWER.test(type)) return onMessage(message);

    const receiver = receivers.get(message.id);
    if (!type || type === "end") receivers.delete(message.id);
    receiver?.(message);
  }

  function close(code?: number, reason?: string) {
    if (closed) return;
    closed = true;
    heartbeat.stop();
    socket.close(1000);
    // The `ws` package would keep Node alive for half a minute, waiting for a dead peer to answer.
    if (socket.terminate) (setTimeout(() => socket.terminate?.(), CLOSE_GRACE_MS) as Timeout).unref?.();

    for (const receiver of receivers.values()) receiver();
    onClose(code, reason);
  }

  socket.onopen = () =>
    send({ type: "hello", token, accept: ["batch", "patch", "fetch"], params: settings.parameters });
  socket.onclose = (event) => close(event.code, event.reason);
  socket.onerror = () => close();
  socket.onmessage = (event) => {
    try {
      for (const message of [settings.json.parse(event.data)].flat()) if (!closed) route(message as Message);
    } catch (error) {
      // Whoever waits for the unreadable message would wait in vain.
      console.error(error);
      close();
    }
    // Even ahead of the welcome, because a connected hook may call this client and wait long for the answer.
    if (!closed) heartbeat.heard();
  };
  heartbeat.probe(Math.min(settings.timeoutMs, HANDSHAKE_TIMEOUT_MS));

  /** Where and when a write sent now leaves. The time must never be overstated, so it is not the wall clock's. */
  const mark = () => `${connectionId};${Math.floor(performance.now() - welcomedAt)}`;

  return { send, exchange, mark, probe: heartbeat.probe, close };
}
