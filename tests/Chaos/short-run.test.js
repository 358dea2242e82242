import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";

const program = fileURLToPath(new URL("../../artifacts/bin/Chaos/debug/Chaos.dll", import.meta.url));

test("two nodes keep every promise while links, nodes and Redis fail", { timeout: 300_000 }, async () => {
  const run = spawn("dotnet", [program, "--seed=1", "--clients=40", "--writes=800"], { stdio: "pipe" });
  onTestFinished(() => run.kill());
  let report = "";
  for (const output of [run.stdout, run.stderr]) {
    output.on("data", (chunk) => {
      report += chunk;
    });
  }

  const code = await new Promise((resolve) => run.on("close", resolve));

  expect(report).toContain("The run passed.");
  expect(report).toMatch(/[1-9]\d* Redis restarts.*[1-9]\d* nodes killed/);
  expect(code).toBe(0);
});
