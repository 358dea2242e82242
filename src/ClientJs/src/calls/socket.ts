import { isRecord } from "../common/is-record.js";
import type { GatewayResponse } from "../common/types.js";
import type { Connection } from "../connection/connection.js";
import type { Link } from "../connection/link.js";
import type { Message, Outgoing } from "../connection/messages.js";

/** Resolves to the reply, or to `undefined` if the link is lost first. Aborting cancels the call on the server. */
export function askSocket(
  link: Link,
  message: Outgoing,
  body?: string,
  signal?: AbortSignal,
  onInterim?: (message: Message) => void,
) {
  return new Promise<Message | undefined>((resolve) => {
    const cancel = link.exchange(message, (answer) => (answer?.type ? onInterim?.(answer) : resolve(answer)), body);
    signal?.addEventListener("abort", cancel);
  });
}

/** Resolves at the next change of state, and never if the signal fires first. Rejects if the client has stopped. */
export function nextState(connection: Connection, signal: AbortSignal) {
  return new Promise<void>((resolve) => {
    signal.throwIfAborted();
    if (connection.currentState() === "closed") throw connection.refusal();
    const undo = connection.onState(() => resolve(undo()));
    signal.addEventListener("abort", undo);
  });
}

/** Whether an endpoint turned an HTTP request away, without running, because it needs the caller's connection. */
export const needsSocket = ({ data }: GatewayResponse) => isRecord(data) && data.code === "socket_required";
