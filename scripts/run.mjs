import { spawn } from "node:child_process";
import { constants, setPriority } from "node:os";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

const quietTools = {
  DEBIAN_FRONTEND: "noninteractive",
  DOTNET_CLI_UI_LANGUAGE: "en",
  DOTNET_NOLOGO: "1",
  REDOCLY_SUPPRESS_UPDATE_NOTICE: "true",
  REDOCLY_TELEMETRY: "off",
  SCARF_ANALYTICS: "false",
};

/**
 * Runs a command line at the repository's root, showing its output as it comes. One in the `background` has the lowest priority,
 * and its output is shown when it ends.
 */
export function run(command, { background = false } = {}) {
  const started = performance.now();
  if (!background) console.log(`\n$ ${command}`);
  const child = spawn(command, {
    cwd: root,
    env: { ...process.env, ...quietTools },
    shell: true,
    stdio: ["ignore", "pipe", background ? "pipe" : "inherit"],
  });
  if (background) setPriority(child.pid, constants.priority.PRIORITY_LOW);
  let output = "";
  child.stderr?.on("data", (chunk) => (output += chunk));
  child.stdout.on("data", (chunk) => {
    output += chunk;
    if (!background) process.stdout.write(chunk);
  });
  child.on("close", () => {
    const seconds = Math.round((performance.now() - started) / 1000);
    if (background) console.log(`\n$ ${command}  (${seconds} s, in the background)\n${output}`);
  });
  return new Promise((resolve) => child.on("close", (code) => resolve({ ok: code === 0, output })));
}
