import { spawn } from "node:child_process";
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

/** Runs a command line at the repository's root, showing its output as it comes. */
export function run(command) {
  console.log(`\n$ ${command}`);
  const child = spawn(command, {
    cwd: root,
    env: { ...process.env, ...quietTools },
    shell: true,
    stdio: ["ignore", "pipe", "inherit"],
  });
  let output = "";
  child.stdout.on("data", (chunk) => {
    output += chunk;
    process.stdout.write(chunk);
  });
  return new Promise((resolve) => child.on("close", (code) => resolve({ ok: code === 0, output })));
}
