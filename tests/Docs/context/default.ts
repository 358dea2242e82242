import type * as library from "@twinwire/client";

declare global {
  const Twinwire: typeof library;
  const client: library.Client;
}
