// Run as a process of its own: closes a busy client of the built package when its input ends, then has to exit by itself.
import { once } from "node:events";
import WebSocket from "ws";
import { createClient } from "../../../dist/index.js";

const [url, gate, token] = process.argv.slice(2);
const HOUR_MS = 3_600_000;
const client = createClient(url, {
  WebSocket,
  timeoutMs: HOUR_MS,
  reconnectDelayMs: () => HOUR_MS,
  token: () => token || new Promise(() => {}),
});
client.onSnapshot("viewer", () => {});
const call = client.fetch(`gated/${gate}`, undefined, { use: "ws" }).catch((error) => error);

await once(process.stdin.resume(), "end");
client.close();
const later = await client.fetch("me").catch((error) => error);
console.log(client.state, (await call).name, later.name);
