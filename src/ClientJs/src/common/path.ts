import { isRecord } from "./is-record.js";

// An absolute URL, or a ".." behind an encoded slash, which URL leaves alone but some proxies resolve.
const LEAVES_PREFIX = /^[^?]*(:\/\/|(\.|%2e){2}%(2f|5c)|%(2f|5c)(\.|%2e){2}(\/|\?|$))/i;

/** A leading slash makes no difference to a name. */
export const relative = (name: string) => name.replace(/^\/+/, "");

/** Turns a name and a query into the path that both wires use. Requests carry the token, so it must stay below the prefix. */
export function resolvePath(base: string, name: string, query?: unknown): string {
  const { href, search } = new URL(`./${relative(name).replaceAll("#", "%23")}`, base);
  const path = href.slice(base.length);
  if (!href.startsWith(base) || LEAVES_PREFIX.test(path)) throw new TypeError(`Not a name below ${base}: ${name}`);

  const extra = query == null ? "" : `${toSearchParams(query)}`;
  return extra ? path.replace(/\?$/, "") + (search ? "&" : "?") + extra : path;
}

export function toSearchParams(query: unknown): URLSearchParams {
  if (query instanceof URLSearchParams) return query;
  if (!isRecord(query)) throw new TypeError("A query must be an object");

  const params = new URLSearchParams();
  // Sorted, so that equal queries share a subscription.
  for (const key of Object.keys(query).sort()) {
    for (const value of [query[key]].flat()) {
      if (value == null) continue;
      const text = value instanceof Date ? value.toISOString() : `${value}`;
      if (isRecord(value) && text === `${{}}`) throw new TypeError(`A query cannot nest objects: ${key}`);
      params.append(key, text);
    }
  }
  return params;
}
