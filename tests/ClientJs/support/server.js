import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect } from "vitest";
import { dll, ensureServerIsBuilt, project } from "./build-server.js";
import { eventually, newKey } from "./client.js";

/** Starts the app in ../server on a free loopback port. `options` are GatewayOptions by name. */
export async function startServer(options = {}) {
  await ensureServerIsBuilt();
  const settings = Object.entries(options).map(([name, value]) => `--Gateway:${name}=${value}`);
  const child = spawn("dotnet", [dll, ...settings], { cwd: project, stdio: ["pipe", "pipe", "inherit"] });
  const exited = once(child, "exit");
  const [origin] = await Promise.race([
    once(createInterface(child.stdout), "line"),
    exited.then(([code]) => Promise.reject(new Error(`The test server exited with ${code}`))),
  ]);

  /** A request that goes around the client and the relay. */
  async function request(method, path, body) {
    const headers = { "content-type": "application/json" };
    const response = await fetch(`${origin}/api/${path}`, { method, headers, body });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${text}`);
    return text ? JSON.parse(text) : undefined;
  }

  const count = (name) => request("GET", `counts/${name}`);
  const counted = (name, least) => eventually(async () => expect(await count(name)).toBeGreaterThanOrEqual(least));

  return {
    origin,
    url: `${origin}/api`,
    port: Number(new URL(origin).port),
    request,
    put: (key, value) => request("PUT", `values/${key}`, JSON.stringify(value)),
    count,
    counted,
    /** An order names an event or a handler, and its audience: see MessagingEndpoints.cs. */
    emit: (order) => request("POST", "events", JSON.stringify(order)),
    call: (order) => request("POST", "client-calls", JSON.stringify(order)),
    dismiss: (closing) => request("POST", "closings", JSON.stringify(closing)),
    /** Holds up the handlers of `gated/{name}` and the reads of `values/{name}`. */
    async closeGate(name = newKey()) {
      await request("PUT", `gates/${name}`);
      return {
        name,
        reached: (handlers = 1) => counted(`waiting-${name}`, handlers),
        cancelled: () => counted(`cancelled-${name}`, 1),
        open: () => request("DELETE", `gates/${name}`),
      };
    },
    async stop() {
      child.kill("SIGKILL");
      await exited;
    },
  };
}

/** One server for all the tests of a file. */
export function useServer(options) {
  const server = {};
  beforeAll(async () => {
    Object.assign(server, await startServer(options));
  });
  afterAll(() => server.stop?.());
  return server;
}
