import { execSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { eventually, newKey, tokenFor } from "./support/client.js";
import { startRelay } from "./support/relay.js";
import { useServer } from "./support/server.js";

const EXPORTS = [
  "CancelledError",
  "ConnectionLostError",
  "GatewayError",
  "StatusError",
  "TimeoutError",
  "createClient",
  "rpc",
  "stream",
];

const inPackage = (path) => fileURLToPath(new URL(`../../src/ClientJs/${path}`, import.meta.url));
const server = useServer();

beforeAll(() => {
  const run = (command) => execSync(command, { cwd: inPackage(""), stdio: "pipe", encoding: "utf8" });
  if (!existsSync(inPackage("node_modules/typescript"))) run("npm ci");
  run("npm run build");
});

test("the script is at most 8 kB minified and gzipped", () => {
  expect(gzipSync(readFileSync(inPackage("dist/twinwire.js"))).length).toBeLessThanOrEqual(8000);
});

test("the module has its exports and declarations, and names the option where there is no WebSocket", async () => {
  vi.stubGlobal("WebSocket", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  const module = await import(inPackage("dist/index.js"));
  expect(Object.keys(module).sort()).toEqual(EXPORTS);
  for (const name of EXPORTS) expect(readFileSync(inPackage("dist/index.d.ts"), "utf8")).toContain(name);
  expect(() => module.createClient(server.url)).toThrow("Pass the WebSocket option");
});

test.each([
  ["while connected", { handshakes: 1, connects: true }],
  ["on a link that has died", { handshakes: 1, connects: true, stalls: true }],
  ["during backoff", { handshakes: 1, relay: { refuse: "all" } }],
  ["during a stalled handshake", { handshakes: 1, relay: { swallowNew: true } }],
  ["while the token callback hangs", { handshakes: 0, token: "" }],
])("closing %s fails pending calls, makes no further attempt and lets Node exit", async (_, situation) => {
  const relay = Object.assign(await startRelay(server), situation.relay);
  const gate = await server.closeGate();
  const script = fileURLToPath(new URL("support/closing-client.js", import.meta.url));
  const child = spawn(process.execPath, [script, relay.url, gate.name, situation.token ?? tokenFor("ann")], {
    stdio: ["pipe", "pipe", "inherit"],
    // Less than the 30 s for which an unanswered close would hold the process.
    timeout: 25_000,
  });
  const [output, exit] = [text(child.stdout), once(child, "exit")];
  await eventually(() => expect(relay.handshakes).toBe(situation.handshakes));
  if (situation.connects) await gate.reached();
  if (situation.stalls) relay.stall();

  child.stdin.end();
  expect(await exit).toEqual([0, null]);
  expect(await output).toBe("closed CancelledError CancelledError\n");
  expect(relay.handshakes).toBe(situation.handshakes);
});

test("the script works in Chromium with a relative prefix, and comes back at once when the network does", async () => {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM_PATH ?? "/usr/bin/chromium" });
  onTestFinished(() => browser.close());
  const relay = await startRelay(server);
  const page = await browser.newPage();
  await page.goto(new URL("/", relay.url).href);
  await page.addScriptTag({ path: inPackage("dist/twinwire.full.js") });
  const key = newKey();

  const result = await page.evaluate(async (name) => {
    window.client = Twinwire.createClient("/api", { reconnectDelayMs: () => 3_600_000 });
    client.onSnapshot(name, (snapshot) => Object.assign(window, { snapshot }));
    const small = await client.fetch(name, "small", { method: "PUT", use: "ws" });
    const large = await client.fetch(name, "x".repeat(2_000_000), { method: "PUT" });
    const bytes = await client.api("echo").post(Uint8Array.of(0, 255));
    const redirect = await client.fetch("redirect", undefined, { use: "http" }).catch((error) => error);
    return {
      exports: Object.keys(Twinwire).sort(),
      wires: [small.wire, large.wire],
      bytes: [...bytes],
      redirect: [redirect instanceof Twinwire.StatusError, redirect.name, redirect.status],
    };
  }, `values/${key}`);
  expect(result).toEqual({
    exports: EXPORTS,
    wires: ["ws", "http"],
    bytes: [0, 255],
    redirect: [true, "StatusError", 302],
  });
  await page.waitForFunction(() => snapshot.data.length === 2_000_000 && snapshot.live);

  relay.cut();
  await page.waitForFunction(() => client.state === "reconnecting" && snapshot.stale);
  await server.put(key, "back");
  await page.context().setOffline(true);
  await page.context().setOffline(false);
  await page.waitForFunction(() => snapshot.data === "back" && snapshot.live && !snapshot.stale);
});
