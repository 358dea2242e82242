import type { ClientOptions } from "./common/options.js";
import { resolveSettings } from "./common/settings.js";
import type { Client } from "./common/types.js";
import { createCore } from "./core.js";
import { createScope } from "./scope.js";

/** Creates a client for the gateway at a prefix, such as `https://example.com/api`, or `/api` in a page, and connects it. */
export function createClient(url: string | URL, options: ClientOptions = {}): Client {
  return createScope(createCore(resolveSettings(url, options)), "", "");
}
