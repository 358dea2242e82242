import { sendByHttp } from "../calls/http.js";
import type { Deadlines } from "../common/deadlines.js";
import type { Settings } from "../common/settings.js";
import type { GatewayResponse } from "../common/types.js";
import type { Credentials } from "../connection/credentials.js";

export type Downloader = ReturnType<typeof createDownloader>;

/** `response` is missing where none came. `token` is the one that the request carried. */
type Outcome = (response?: GatewayResponse, etag?: string, token?: string) => void;

/** Returns the function that reads a snapshot by HTTP. That in turn returns one that abandons the read, outcome and all. */
export function createDownloader(settings: Settings, deadlines: Deadlines, credentials: Credentials) {
  return (path: string, heldEtag: string | undefined, onOutcome: Outcome): (() => void) => {
    const controller = new AbortController();
    const headers: Record<string, string> = heldEtag ? { "if-none-match": `"${heldEtag}"` } : {};
    let token: string | undefined;

    deadlines
      .run(
        async (signal, extend) => {
          await credentials.settled();
          token = credentials.currentToken();
          // The timeout bounds silence only: a large value on a slow link must be able to finish.
          return sendByHttp(settings, { method: "GET", path, headers }, token, signal, () => extend());
        },
        { signal: controller.signal },
      )
      .catch(() => undefined)
      .then((response) => {
        // A proxy that compresses the body weakens its tag.
        if (!controller.signal.aborted) onOutcome(response, response?.headers.etag?.replace(/^W\/|"/g, ""), token);
      });
    return () => controller.abort();
  };
}
