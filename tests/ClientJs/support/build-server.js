import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { vi } from "vitest";

export const project = fileURLToPath(new URL("../server", import.meta.url));
export const dll = fileURLToPath(
  new URL("../../../artifacts/bin/JsTestServer/debug/JsTestServer.dll", import.meta.url),
);

// Test files run in sibling processes, and only one of them may build.
const lock = join(tmpdir(), `twinwire-js-build-${process.ppid}`);

/** Builds the test server, unless the solution's build already has. */
export async function ensureServerIsBuilt() {
  await vi.waitFor(() => mkdirSync(lock), { timeout: 600_000, interval: 100 });
  try {
    if (!existsSync(dll)) execFileSync("dotnet", ["build", project], { stdio: "inherit" });
  } finally {
    rmdirSync(lock);
  }
}
