import { createEmitter } from "../common/emitter.js";
import { relative } from "../common/path.js";
import type { Settings } from "../common/settings.js";
import type { Connection } from "../connection/connection.js";
import type { Link } from "../connection/link.js";
import { type Message, toResponse } from "../connection/messages.js";

/** What the server starts: events and calls. Both are handed over as they arrive, so no queue can outlive a user. */
export function createIncoming(settings: Settings, connection: Connection) {
  const events = createEmitter<[name: string, body: unknown]>();
  /** By method and name. `onCall` fills it. */
  const answerers = new Map<string, (call: Message, link: Link) => unknown>();

  connection.onIncoming((message, link) => {
    const { type, id, method, path = "" } = message;
    if (type === "event") events.emit(relative(message.name as string), toResponse(message).data);
    else if (method && !type) {
      const answer = answerers.get(`${method} ${relative(path)}`);
      return answer ? answer(message, link) : link.send({ id, status: 404, body: { status: 404 } });
    } else if (type !== "cancel") return settings.onUnknownMessage?.(message as Record<string, unknown>);
  });

  return {
    answerers,
    onEvent: (wanted: string, listener: (body: unknown) => unknown) =>
      events.on((name, body) => name === wanted && listener(body)),
  };
}
