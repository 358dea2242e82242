import { deferred } from "./client.js";

/** A value too large for the socket. Values with one `fill` differ by a small patch, and others by nearly all their bytes. */
export const large = (n, fill = n, length = 100_000) => ({ n, padding: "".padEnd(length, `${fill}-`) });

/** A `fetch` whose GETs, while `holding`, wait for the test to release them, either before the request or after it. */
export function heldDownloads(when) {
  const downloads = {
    holding: true,
    held: [],
    async fetch(url, init) {
      if (!downloads.holding || init.method !== "GET") return fetch(url, init);
      // Deaf to the abort signal, so that an abandoned download still arrives.
      const request = () => fetch(url, { ...init, signal: undefined });
      const early = when === "after" && (await request());
      const release = deferred();
      downloads.held.push(release.resolve);
      await release.promise;
      return early || request();
    },
    release() {
      downloads.holding = false;
      for (const resolve of downloads.held) resolve();
    },
  };
  return downloads;
}
