import type { Client, Contract } from "../api/client.js";
import type { ClientOptions } from "../common/options.js";
import { resolveSettings } from "../common/settings.js";
import { createCore } from "./core.js";
import { createScope } from "./scope.js";

/**
 * Creates a client for the gateway at a prefix, such as `https://example.com/api`, or `/api` in a page, and connects it.
 * `Paths` is the `paths` type that openapi-typescript generates. Give it to have every call checked.
 */
export function createClient<Paths = unknown, Extras extends Contract = Contract>(
  url: string | URL,
  options?: ClientOptions,
): Client<Paths, Extras>;
export function createClient(url: string | URL, options: ClientOptions = {}): unknown {
  return createScope(createCore(resolveSettings(url, options)), "", "");
}
