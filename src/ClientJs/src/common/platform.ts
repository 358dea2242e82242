// What only Node has. It is declared in this file so that the minifier leaves the names alone.

/** A browser's socket, or that of the `ws` package. */
export type Socket = WebSocket & { terminate?(): void };

export type Timeout = { unref?(): void };

export type FetchFailure = { cause?: { code?: string } } | undefined;
