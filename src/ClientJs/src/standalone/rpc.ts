import type { Client, Contract, TypedRpc, Unspecified } from "../api/client.js";
import type { Rpc } from "../common/types.js";

// What `await`, `JSON.stringify` and conversions look for. None of them must end up making a call.
const PROBED = /^(then|toJSON|toString|valueOf)$/;

/** Calls by property: `rpc(client).todos.create(body, options)` posts to `todos/create`, and resolves to the result's body. */
export function rpc<
  T = never,
  Paths = Unspecified,
  Extras extends Contract = Unspecified,
  Scope extends string = Unspecified,
>(
  client: Client<Paths, Extras, Scope>,
): NoInfer<[T] extends [never] ? (unknown extends Paths ? Rpc : TypedRpc<Paths, Extras, Scope>) : T>;
export function rpc(client: Client): unknown {
  const at = (path: string): unknown =>
    new Proxy(client.api(path).post, {
      get: (_, key) =>
        typeof key === "string" && !PROBED.test(key) ? at(`${path}/${encodeURIComponent(key)}`) : undefined,
    });
  return at("");
}
