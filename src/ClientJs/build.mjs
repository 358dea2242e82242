// Builds `dist`, unless it was built from these very sources. npm prepares a git dependency twice, and the gateway's build,
// the tests and packing each ask for it too.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const PROJECT = "src/ClientJs";
const STAMP = "dist/.sources";

const list = (folder, recursive) => readdirSync(folder, { recursive }).map((file) => join(folder, file));
const files = [...list(PROJECT, false), ...list(`${PROJECT}/src`, true)];
const hash = createHash("sha256");
for (const file of ["package.json", "package-lock.json", ...files.sort()]) {
  if (statSync(file).isFile()) hash.update(file).update(readFileSync(file));
}
const sources = hash.digest("hex");

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== sources) {
  // Otherwise the output of a deleted source would be packed.
  rmSync("dist", { recursive: true, force: true });
  execSync(`tsc -p ${PROJECT}`, { stdio: "inherit" });
  await import("./bundle.mjs");
  writeFileSync(STAMP, sources);
}
