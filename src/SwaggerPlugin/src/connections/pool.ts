import { type Connection, openConnection } from "./connection.js";
import type { Target } from "./target.js";

export type Pool = ReturnType<typeof createPool>;

interface Entry {
  connection: Connection;
  token: string | undefined;
  /** The calls and watches that use it, and the pool itself while it offers it. */
  holders: number;
}

/**
 * Keeps up to two sockets to each gateway: Swagger UI sends the token only to operations that ask for one, and a socket has one
 * identity. They open on first use and then stay, so that a room which one call has joined is still joined at the next.
 */
export function createPool() {
  const entries = new Map<string, Entry>();

  function release(entry: Entry) {
    if (--entry.holders === 0) entry.connection.client.close();
  }

  return {
    lease({ prefix, token }: Target): [connection: Connection, release: () => void] {
      const key = `${token ? "signed-in" : "anonymous"} ${prefix}`;
      const old = entries.get(key);
      const fits = old && old.token === token && old.connection.client.state !== "closed";
      const entry = fits ? old : { connection: openConnection(prefix, token), token, holders: 1 };
      if (old && !fits) release(old);
      entries.set(key, entry);
      entry.holders++;
      return [entry.connection, () => release(entry)];
    },

    /** Each such socket closes as soon as nothing uses it. */
    dropSignedIn() {
      for (const [key, entry] of entries) {
        if (entry.token && entries.delete(key)) release(entry);
      }
    },
  };
}
