import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import WebSocket from "ws";

const project = fileURLToPath(new URL("../server", import.meta.url));
const dll = fileURLToPath(new URL("../../../artifacts/bin/CompatServer/debug/CompatServer.dll", import.meta.url));

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

/** Starts the app in ../server on a free loopback port, for all the tests of a file. */
export function useServer() {
  let child;
  const server = {
    socketUrl: (path) => `${server.url.replace("http", "ws")}${path}`,
    token: async (user) => (await fetch(new URL(`/token/${user}`, server.url))).text(),
    /** A request that goes around the client under test. */
    async request(method, path, value) {
      const headers = { "content-type": "application/json" };
      const response = await fetch(`${server.url}${path}`, { method, headers, body: JSON.stringify(value) });
      if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}`);
    },
    async open(path, options) {
      const socket = new WebSocket(server.socketUrl(path), options);
      onTestFinished(() => socket.terminate());
      await once(socket, "open");
      return socket;
    },
  };

  beforeAll(async () => {
    if (!existsSync(dll)) execFileSync("dotnet", ["build", project], { stdio: "inherit" });
    child = spawn("dotnet", [dll], { cwd: project, stdio: ["pipe", "pipe", "inherit"] });
    [server.url] = await Promise.race([
      once(createInterface(child.stdout), "line"),
      once(child, "exit").then(([code]) => Promise.reject(new Error(`The test server exited with ${code}`))),
    ]);
  });
  afterAll(() => void child?.kill("SIGKILL"));
  return server;
}
