import type { Client, Contract, Unspecified } from "../api/client.js";
import type { HandlerName, HandlerOf } from "../api/messages.js";
import { prepareBody, socketBody } from "../calls/request.js";
import type { Core } from "../client/core.js";
import { callable, internals } from "../client/scope.js";
import { StatusError } from "../common/errors.js";
import type { CallHandler, CallOptions } from "../common/types.js";
import { Lifecycle } from "../connection/connection.js";
import type { Link } from "../connection/link.js";
import { type Message, TOO_LARGE, toResponse } from "../connection/messages.js";

/**
 * Answers the server's calls of one name and method, by default POST, in place of any earlier handler.
 * Returns the function that removes the handler.
 */
export function onCall<
  T = unknown,
  Paths = Unspecified,
  Extras extends Contract = Unspecified,
  Scope extends string = Unspecified,
  Name extends string = string,
>(
  client: Client<Paths, Extras, Scope>,
  name: HandlerName<Extras, Scope, Name>,
  handler: HandlerOf<Extras, Scope, Name, T>,
  options?: Pick<CallOptions, "method">,
): () => void;
export function onCall(
  client: unknown,
  name: string,
  handler: unknown,
  { method = "POST" }: Pick<CallOptions, "method"> = {},
): () => void {
  const [core, , named] = internals(client);
  const { answerers } = core.incoming;
  const key = `${method.toUpperCase()} ${named(name)}`;
  const checked = callable<CallHandler>(handler);
  const answerer = (call: Message, link: Link) => answer(core, checked, call, link);
  answerers.set(key, answerer);
  return () => {
    if (answerers.get(key) === answerer) answerers.delete(key);
  };
}

async function answer({ settings, connection }: Core, handler: CallHandler, call: Message, link: Link) {
  const { id } = call;
  const controller = new AbortController();
  const { signal } = controller;
  const undos = [
    connection.onLifecycle((event) => event === Lifecycle.Lost && abort()),
    connection.onIncoming((message) => message.type === "cancel" && message.id === id && abort()),
  ];

  function stopListening() {
    for (const undo of undos) undo();
  }

  function abort() {
    stopListening();
    controller.abort();
  }

  function reply(status: number, body: unknown) {
    if (signal.aborted) return;
    const prepared = prepareBody(settings, body, { use: "ws" });
    stopListening();
    if (!link.send({ id, status, encoding: prepared.encoding }, socketBody(prepared))) link.send({ id, ...TOO_LARGE });
  }

  try {
    reply(200, await handler(toResponse(call).data, { signal }));
  } catch (error) {
    if (error instanceof StatusError) return reply(error.status, error.problem);
    if (!signal.aborted) console.error(error);
    reply(500, { status: 500 });
  }
}
