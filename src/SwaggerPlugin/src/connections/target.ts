import type { BuiltRequest } from "../swagger/system.js";

/** A request in the gateway's terms. */
export interface Target {
  /** The gateway's address, with a trailing slash. */
  prefix: string;
  /** Below the prefix, query included. */
  path: string;
  token: string | undefined;
  /** With lower-case names, and without the one that held the token. */
  headers: Record<string, string>;
}

export const NO_GATEWAY = "This address is not below a gateway of this server.";

/** Finds the innermost gateway that a request lies below. Routes ignore case, so this does too. */
export function findTarget(prefixes: string[], request: BuiltRequest): Target | undefined {
  const { origin, pathname, search } = new URL(request.url, location.href);
  const address = origin + pathname;
  const [prefix] = prefixes
    .filter((each) => `${address}/`.toLowerCase().startsWith(each.toLowerCase()))
    .sort((a, b) => b.length - a.length);
  if (!prefix) return;

  const headers = new Headers(request.headers);
  const token = /^Bearer +(.+)$/i.exec(headers.get("authorization") ?? "")?.[1];
  if (token) headers.delete("authorization");
  const path = address.slice(prefix.length).replace(/^\/+/, "") + search;
  return { prefix, path, token, headers: Object.fromEntries(headers) };
}
