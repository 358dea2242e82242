import { prepareBody, socketBody } from "../calls/request.js";
import { createEmitter } from "../common/emitter.js";
import { StatusError } from "../common/errors.js";
import { relative } from "../common/path.js";
import type { Settings } from "../common/settings.js";
import type { CallHandler } from "../common/types.js";
import { type Connection, Lifecycle } from "../connection/connection.js";
import type { Link } from "../connection/link.js";
import { type Message, TOO_LARGE, toResponse } from "../connection/messages.js";

export type Incoming = ReturnType<typeof createIncoming>;

/** What the server starts: events and calls. Both are handed over as they arrive, so no queue can outlive a user. */
export function createIncoming(settings: Settings, connection: Connection) {
  const events = createEmitter<[name: string, body: unknown]>();
  /** Each handler is boxed, so that an undo removes only its own registration. */
  const handlers = new Map<string, [CallHandler]>();
  const running = new Map<unknown, AbortController>();

  async function answer(message: Message, link: Link) {
    const { id, method, path = "" } = message;
    const [handler] = handlers.get(`${method} ${relative(path)}`) ?? [];
    const controller = new AbortController();
    const { signal } = controller;

    function reply(status: number, body: unknown) {
      if (signal.aborted) return;
      const prepared = prepareBody(settings, body, { use: "ws" });
      running.delete(id);
      if (!link.send({ id, status, encoding: prepared.encoding }, socketBody(prepared)))
        link.send({ id, ...TOO_LARGE });
    }

    running.set(id, controller);
    try {
      if (handler) reply(200, await handler(toResponse(message).data, { signal }));
      else reply(404, { status: 404 });
    } catch (error) {
      if (error instanceof StatusError) return reply(error.status, error.problem);
      if (!signal.aborted) console.error(error);
      reply(500, { status: 500 });
    }
  }

  function abort(id: unknown) {
    running.get(id)?.abort();
    running.delete(id);
  }

  connection.onLifecycle((event) => {
    if (event === Lifecycle.Lost) for (const id of running.keys()) abort(id);
  });
  connection.onIncoming((message, link) => {
    if (message.type === "event") events.emit(relative(message.name as string), toResponse(message).data);
    else if (message.type === "cancel") abort(message.id);
    else if (message.method && !message.type) return answer(message, link);
    else return settings.onUnknownMessage?.(message as Record<string, unknown>);
  });

  return {
    onEvent: (wanted: string, listener: (body: unknown) => unknown) =>
      events.on((name, body) => name === wanted && listener(body)),

    onCall(method: string, name: string, handler: CallHandler): () => void {
      const key = `${method.toUpperCase()} ${name}`;
      const entry: [CallHandler] = [handler];
      handlers.set(key, entry);
      return () => {
        if (handlers.get(key) === entry) handlers.delete(key);
      };
    },
  };
}
