import type { Client } from "@twinwire/client";

declare global {
  const client: Client;
  function getAccessToken(): Promise<string>;
}
