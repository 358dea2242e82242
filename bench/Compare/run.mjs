// Builds the comparison and runs its driver on the second core. The arguments are those of RunSettings.cs.
import { spawnSync } from "node:child_process";
import { root } from "../../scripts/run.mjs";

function run(command, ...args) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: "inherit" });
  if (error) console.error(`${command} could not be started: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

run("npm", "run", "--silent", "tools");
run("dotnet", "build", "bench/Compare", "--configuration=Release", "--verbosity=quiet");

// On one core .NET otherwise puts off optimizing for half a minute, during which a cost three times too high looks flat.
// Every server inherits this.
process.env.DOTNET_TC_CallCountingDelayMs = "0";
run("taskset", "-c", "1", "dotnet", "artifacts/bin/Compare/release/Compare.dll", ...process.argv.slice(2));
