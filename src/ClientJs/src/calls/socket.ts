import type { Connection } from "../connection/connection.js";
import type { Link } from "../connection/link.js";
import type { Message } from "../connection/messages.js";

/** Resolves to the reply, or to `undefined` if the link is lost first. Aborting cancels the call on the server. */
export function askSocket(link: Link, message: object, body?: string, signal?: AbortSignal) {
  return new Promise<Message | undefined>((resolve) => {
    const cancel = link.exchange(message, resolve, body);
    signal?.addEventListener("abort", cancel);
  });
}

/** Resolves at the next change of state, and never if the signal fires first. */
export function nextState(connection: Connection, signal: AbortSignal) {
  return new Promise<void>((resolve) => {
    const undo = connection.onState(() => resolve(undo()));
    signal.addEventListener("abort", undo);
  });
}
