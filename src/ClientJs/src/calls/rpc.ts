import type { Client, Rpc } from "../common/types.js";

// What `await`, `JSON.stringify` and conversions look for. None of them must end up making a call.
const PROBED = /^(then|toJSON|toString|valueOf)$/;

/** Calls by property: `rpc(client).todos.create(body, options)` posts to `todos/create`, and resolves to the result's body. */
export function rpc<T = Rpc>(client: Client): T {
  const at = (path: string): unknown =>
    new Proxy(client.api(path).post, {
      get: (_, key) =>
        typeof key === "string" && !PROBED.test(key) ? at(`${path}/${encodeURIComponent(key)}`) : undefined,
    });
  return at("") as T;
}
