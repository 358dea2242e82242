import { execFileSync, execSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { publint } from "publint";
import ts from "typescript";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { openPage } from "./support/browser.js";
import { eventually, newKey, tokenFor } from "./support/client.js";
import { startRelay } from "./support/relay.js";
import { useServer } from "./support/server.js";

const inPackage = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const LISTED = JSON.parse(readFileSync(inPackage("src/ClientJs/exports.json"), "utf8"));
const EXPORTS = LISTED["."].values;
const server = useServer();

beforeAll(() => {
  execSync("npm run build", { cwd: inPackage(""), stdio: "pipe", encoding: "utf8" });
});

test("the script is under 8,000 bytes, by zlib and by gzip", () => {
  const script = inPackage("dist/twinwire.js");
  expect(gzipSync(readFileSync(script)).length).toBeLessThan(8000);
  expect(execFileSync("gzip", ["-9", "-c", script]).length).toBeLessThan(8000);
});

test("a library that emits declarations can export a typed client and what it makes of one", () => {
  const folder = mkdtempSync(join(tmpdir(), "twinwire-library-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const part of ["dist", "package.json"])
    cpSync(inPackage(part), join(folder, "node_modules/@twinwire/client", part), { recursive: true });
  const file = join(folder, "library.mts");
  writeFileSync(
    file,
    `import { createClient, rpc } from "@twinwire/client";
     type Post = { post: { responses: { 200: { content: { "application/json": number } } } } };
     export const client = createClient<{ "/api/todos/clear": Post; "/api/ping": Post }>("/api");
     export const calls = rpc(client);
     export const cleared: Promise<number> = calls.todos.clear();
     export const ping = client.api("ping");
     export const todos = client.scope("todos");`,
  );
  const options = { strict: true, declaration: true, module: ts.ModuleKind.NodeNext, types: [], skipLibCheck: true };

  const errors = ts.getPreEmitDiagnostics(ts.createProgram([file], options));

  expect(errors.map((error) => ts.flattenDiagnosticMessageText(error.messageText, "\n"))).toEqual([]);
});

test("each entry declares the values and types that exports.json lists, and no others", () => {
  const { exports } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));
  const entries = Object.entries(exports).filter(([, { types }]) => types);
  const files = entries.map(([, { types }]) => inPackage(types));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const isValue = (symbol) =>
    (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).flags & ts.SymbolFlags.Value;

  const declared = entries.map(([entry], index) => {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index])));
    const names = (keep) => symbols.flatMap((symbol) => (keep(symbol) ? symbol.name : [])).sort();
    return [entry, { values: names(isValue), types: names((symbol) => !isValue(symbol)) }];
  });
  expect(Object.fromEntries(declared)).toEqual(LISTED);
});

test("publint and arethetypeswrong find no fault in the package", async () => {
  expect((await publint({ pkgDir: inPackage(""), level: "warning", pack: "npm" })).messages).toEqual([]);
  const run = ["--pack", "--profile", "esm-only", "--entrypoints", ...Object.keys(LISTED)];
  const { stdout, status } = spawnSync("npx", ["attw", ...run], { cwd: inPackage(""), encoding: "utf8" });
  expect(status, stdout).toBe(0);
});

test("importing an entry leaves nothing behind, and only that of the hook loads React", () => {
  const script = `
    import { createRequire } from "node:module";
    const look = () => [Reflect.ownKeys(globalThis).length, process.getActiveResourcesInfo().filter((kind) => /Time|TCP/.test(kind))];
    const hasReact = () => Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes("react"));
    const before = look();
    await import("@twinwire/client");
    const withCore = hasReact();
    const hook = await import("@twinwire/client/react");
    console.log(JSON.stringify({ before, after: look(), react: [withCore, hasReact()], hook: Object.keys(hook) }));`;
  const seen = JSON.parse(
    execFileSync(process.execPath, ["--input-type=module"], { cwd: inPackage(""), input: script }),
  );
  expect(seen).toMatchObject({ after: seen.before, react: [false, true], hook: LISTED["./react"].values });
  expect(readFileSync(inPackage("dist/react/index.js"), "utf8")).toMatch(/^"use client"/);
});

test("the module has its exports, and names the option where there is no WebSocket", async () => {
  vi.stubGlobal("WebSocket", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  const module = await import(inPackage("dist/index.js"));
  expect(Object.keys(module).sort()).toEqual(EXPORTS);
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
  const relay = await startRelay(server);
  const page = await openPage(relay, inPackage("dist/twinwire.js"));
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
    exports: EXPORTS.filter((name) => !["onCall", "rpc", "stream"].includes(name)),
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

test.each([
  ["twinwire.js", 500],
  ["twinwire.full.js", false],
])("messaging works in Chromium through the minified %s", async (script, answer) => {
  const relay = await startRelay(server);
  const page = await openPage(relay, inPackage(`dist/${script}`));
  const room = newKey();

  await page.evaluate(
    async ([room, token]) => {
      window.seen = { connections: [], steps: [], news: [] };
      window.client = Twinwire.createClient("/api", { token: () => token, parameters: { team: "red" } });
      client.onConnect((connection) => seen.connections.push(connection));
      client.onState((_, error) => error && Object.assign(seen, { closed: [error.closeCode, error.closeReason] }));
      client.scope("chat").onEvent("news", (body) => seen.news.push(body));
      Twinwire.onCall?.(client, "question", (_, { signal }) => signal.aborted);
      await client.api(`exports/${room}?steps=2`).post(undefined, { onProgress: ({ step }) => seen.steps.push(step) });
      await client.join(`rooms/${room}`);
      seen.answer = await client
        .api("ask-me")
        .post()
        .catch((error) => error.status);
      seen.name = (await client.api("me").get(undefined, { use: "http" })).name;
    },
    [room, tokenFor("ann")],
  );
  const id = await page.evaluate(() => seen.connections[0].id);
  await server.dismiss({ id, code: 4000, reason: "Moving", reconnect: true });
  await eventually(async () => expect(await server.request("GET", `rooms/${room}`)).toEqual(["ann"]));
  await server.emit({ name: "chat/news", room, body: "again" });

  await eventually(async () =>
    expect(await page.evaluate(() => seen)).toMatchObject({
      connections: [{ isReconnect: false, welcome: { team: "red" } }, { isReconnect: true }],
      closed: [4000, "Moving"],
      steps: [1, 2],
      news: ["again"],
      answer,
      name: "ann",
    }),
  );
});

test("the script sends a lost write again in Chromium", async () => {
  const relay = await startRelay(server);
  const page = await openPage(relay, inPackage("dist/twinwire.js"));
  const gate = await server.closeGate();
  const write = page.evaluate(
    (name) => Twinwire.createClient("/api").fetch(name, {}, { use: "ws" }),
    `commits/${gate.name}`,
  );
  await gate.reached();
  relay.cut();
  await gate.open();
  expect(await write).toMatchObject({ data: { runs: 1 }, headers: { "idempotency-status": "replayed" } });
});

test("the full script adds streams and calls by property", async () => {
  const page = await openPage(server, inPackage("dist/twinwire.full.js"));
  const result = await page.evaluate(async (name) => {
    const client = Twinwire.createClient("/api");
    let sum = 0;
    for await (const number of Twinwire.stream(client.scope("streams"), `${name}?count=100`)) sum += number;
    return [Object.keys(Twinwire).sort(), await Twinwire.rpc(client).echo(sum)];
  }, newKey());
  expect(result).toEqual([EXPORTS, 5050]);
});

test("the minifier leaves the names of the platform, the wire and the public API alone", () => {
  const script = readFileSync(inPackage("dist/twinwire.js"), "utf8");
  const kept = ["terminate", "unref", "authorization", "ignoreBOM", "syncTimeoutMs", "onUnknownMessage", "onError"];
  for (const name of kept) expect(script).toContain(name);
  expect(script).not.toContain("readyLink");
});

test("a bundler leaves out streams, handlers and calls by property unless they are imported", () => {
  const bundle = (names) =>
    execSync("npx esbuild --bundle --format=esm", {
      cwd: inPackage(""),
      input: `export { ${names} } from "./dist/index.js";`,
      encoding: "utf8",
    });
  expect(bundle("createClient")).not.toMatch(/"credit"|new Proxy|function onCall/);
  expect(bundle("createClient, stream, rpc, onCall").match(/"credit"|new Proxy|function onCall/g)).toHaveLength(3);
});
