import { fitsIn } from "../common/bytes.js";
import type { Settings } from "../common/options.js";
import { createHeartbeat } from "./heartbeat.js";
import type { Limits, Message } from "./messages.js";

export type Link = ReturnType<typeof openLink>;

/** Gets each message under one id, and `undefined` if the link is lost first. */
export type Receiver = (message?: Message) => void;

const HANDSHAKE_TIMEOUT_MS = 10_000;
const CLOSE_GRACE_MS = 500;

/** One socket, from its greeting to its end, and the exchanges under way on it. `onClose` is called exactly once. */
export function openLink(
  settings: Settings,
  token: string | undefined,
  onMessage: (message: Message) => void,
  onClose: (code?: number) => void,
) {
  const socket = new settings.WebSocket(settings.socketUrl) as WebSocket & { terminate?: () => void };
  const limits = { maxMessageBytes: Infinity } as Limits;
  const receivers = new Map<number, Receiver>();
  const heartbeat = createHeartbeat(limits, () => welcomed && send({ type: "ping" }), close);
  let lastId = 0;
  let welcomed = false;
  let closed = false;

  /** `body` is JSON text. Refuses a message that the server would not read, as a huge one would cost everybody the socket. */
  function send(message: object, body?: string): boolean {
    const head = JSON.stringify(message);
    const frame = body ? `${head.slice(0, -1)},"body":${body}}` : head;
    const fits = fitsIn(limits.maxMessageBytes, frame);
    if (fits) socket.send(frame);
    return fits;
  }

  /** Sends a message under a fresh id, and returns the function that cancels it. Nothing reaches the receiver after that. */
  function exchange(message: object, receiver: Receiver, body?: string): () => void {
    const id = ++lastId;
    receivers.set(id, receiver);
    if (!send({ id, ...message }, body)) {
      const problem = { status: 413, code: "message_too_large", limit: "MaxMessageBytes", title: "Message too large" };
      route({ id, status: 413, retry: "http", body: problem });
    }
    return () => receivers.delete(id) && send({ type: "cancel", id });
  }

  function route(message: Message) {
    if (message.type === "welcome") {
      welcomed = true;
      for (const [name, value] of Object.entries(message.limits ?? {})) limits[name as keyof Limits] = Number(value);
    }
    // The ids of the server's own calls are not ours.
    if (message.id == null || message.method) return onMessage(message);

    const id = Number(message.id);
    const receiver = receivers.get(id);
    if (message.type !== "snapshot") receivers.delete(id);
    receiver?.(message);
  }

  function close(code?: number) {
    if (closed) return;
    closed = true;
    heartbeat.stop();
    socket.close(1000);
    // The `ws` package would keep Node alive for half a minute, waiting for a dead peer to answer.
    if (socket.terminate) (setTimeout(() => socket.terminate?.(), CLOSE_GRACE_MS) as { unref?(): void }).unref?.();

    const orphans = [...receivers.values()];
    receivers.clear();
    for (const receiver of orphans) receiver();
    onClose(code);
  }

  socket.onopen = () => send({ type: "hello", token, accept: ["batch", "patch", "fetch"] });
  socket.onclose = (event) => close(event.code);
  socket.onerror = () => close();
  socket.onmessage = (event) => {
    try {
      for (const message of [settings.json.parse(event.data)].flat()) if (!closed) route(message as Message);
    } catch (error) {
      // Whoever waits for the unreadable message would wait in vain.
      console.error(error);
      close();
    }
    if (welcomed && !closed) heartbeat.heard();
  };
  heartbeat.probe(Math.min(settings.timeoutMs, HANDSHAKE_TIMEOUT_MS));

  return { limits, send, exchange, probe: heartbeat.probe, close };
}
