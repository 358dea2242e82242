import type { Client } from "@twinwire/client";
import type { paths } from "./api.js";

declare global {
  const client: Client<paths>;
}
