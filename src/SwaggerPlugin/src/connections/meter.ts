import type { ClientOptions } from "../../../ClientJs/src/index.js";

/** What one update of a watched value cost on the wire, before any compression. */
export interface Transfer {
  kind: "value" | "patch" | "download" | "unchanged";
  bytes: number;
  /** The socket's frame. A download has none. */
  frame?: string;
  /** The patch or body in that frame, as JSON. */
  content?: string;
}

export const byteLength = (text: string) => new TextEncoder().encode(text).length;

/** The client shows values and hides how they came. This `WebSocket` and `fetch` for it tell the rest. */
export function createMeter(
  report: (path: string, transfer: Transfer) => void,
  prefix: string,
  onClose: (event: CloseEvent) => void,
) {
  class MeteredSocket extends WebSocket {
    readonly #paths = new Map<unknown, string>();

    constructor(url: string) {
      super(url);
      this.addEventListener("message", (event) => this.#measure(event.data));
      this.addEventListener("close", onClose);
    }

    override send(frame: string) {
      const message = JSON.parse(frame);
      if (message.method === "SNAPSHOT") this.#paths.set(message.id, message.path);
      if (message.type === "cancel") this.#paths.delete(message.id);
      if (message.type !== "hello") return super.send(frame);

      // Without batches, each update is a frame whose size can be told exactly.
      super.send(JSON.stringify({ ...message, accept: message.accept.filter((each: string) => each !== "batch") }));
    }

    #measure(frame: string) {
      const { type, id, status, patch, body, stale, fetch } = JSON.parse(frame);
      const path = this.#paths.get(id);
      if (type === "end") this.#paths.delete(id);
      if (type !== "snapshot" || path === undefined || stale || fetch) return;
      const kind = patch ? "patch" : status === 304 ? "unchanged" : "value";
      report(path, { kind, bytes: byteLength(frame), frame, content: JSON.stringify(patch ?? body) });
    }
  }

  async function meteredFetch(url: string, init: RequestInit) {
    const response = await fetch(url, init);
    const { ok, status } = response;
    // Calls from Execute always say what they accept, and the client's own downloads never do.
    if (!new Headers(init.headers).has("accept") && (ok || status === 304 || status === 404)) {
      const kind = status === 304 ? "unchanged" : "download";
      const body = response.clone().blob();
      // A download that breaks off is the client's to retry, and brought no update.
      body.then(({ size }) => report(url.slice(prefix.length), { kind, bytes: size })).catch(() => {});
    }
    return response;
  }

  return { WebSocket: MeteredSocket, fetch: meteredFetch } satisfies ClientOptions;
}
