// Runs the commands that docs/host.md gives a newcomer, on free ports.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { afterAll } from "vitest";
import { builtAssembly } from "../../Board/support/board.js";
import { eventually } from "../../ClientJs/support/client.js";
import { onFreePort } from "../../Deployment/support/programs.js";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const running = [];
afterAll(() => Promise.all(running.map((program) => program.stop("SIGKILL"))));

export const read = (path) => readFileSync(`${root}/${path}`, "utf8");
export const commands = read("docs/host.md").match(/```sh\n(.*?)\n```/s)[1];
const [serve, forward, write] = commands.split("\n");

async function start(program, args, isReady, env) {
  const child = spawn(program, args, { cwd: root, env: { ...process.env, ...env } });
  const exited = once(child, "close");
  const started = { output: "", stop: (signal) => child.kill(signal) && exited };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (started.output += chunk));
  running.push(started);
  await eventually(async () => {
    if (child.exitCode === null && !(await isReady(started.output))) throw new Error(`Not ready:\n${started.output}`);
  });
  if (child.exitCode !== null) throw new Error(started.output.replace("Cannot bind", "already in use: $&"));
  return started;
}

export function startJsonServer(samePort) {
  async function startAt(port) {
    const url = `http://127.0.0.1:${port}`;
    const args = ["node_modules/json-server/lib/cli/bin.js", ...serve.split(" ").slice(2), "--port", `${port}`];
    const answers = async () => (await fetch(`${url}/db`).catch(() => ({}))).ok;
    return Object.assign(await start(process.execPath, args, answers, { NODE_ENV: "development" }), { url, port });
  }
  return samePort ? startAt(samePort) : onFreePort(startAt);
}

export async function startGateway(upstream, flags, env) {
  const documented = forward.split(" -- ")[1].replace("http://127.0.0.1:3000", upstream.url).split(" ");
  const args = [builtAssembly("Twinwire.Host"), ...documented, "--urls", "http://127.0.0.1:0", ...flags];
  const gateway = await start("dotnet", args, (output) => output.includes("curl"), env);
  return Object.assign(gateway, { url: gateway.output.match(/listening on (\S+)/)[1] });
}

export function curlWrite(gateway, title) {
  const line = write.replace("http://127.0.0.1:5090", gateway.url).replace("Tea", title);
  return promisify(execFile)("sh", ["-c", `${line} --fail --noproxy '*'`]);
}
