// Puts every NuGet package, the twinwire tool and the npm package into artifacts/packages.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run } from "./run.mjs";

const OUTPUT = "artifacts/packages";
const SOLUTION = "artifacts/packages.slnx";
const NPM_PACKAGE = "artifacts/npm";

async function runOrExit(command) {
  if (!(await run(command)).ok) process.exit(1);
}

for (const folder of [OUTPUT, NPM_PACKAGE]) rmSync(join(root, folder), { recursive: true, force: true });
mkdirSync(join(root, OUTPUT), { recursive: true });

// Gateway.sln would restore the dependencies of every test and benchmark too.
const projects = readdirSync(join(root, "src"), { recursive: true }).filter((file) => file.endsWith(".csproj"));
const entries = projects.map((file) => `<Project Path="../src/${file}" />`);
writeFileSync(join(root, SOLUTION), `<Solution>${entries.join("")}</Solution>\n`);

// The first property keeps this machine's paths out of the packages. Analyzers are the job of `npm test`.
await runOrExit(`dotnet pack ${SOLUTION} --output ${OUTPUT} -p:ContinuousIntegrationBuild=true -p:RunAnalyzers=false`);

// The gateway's build has installed the tools for this.
await runOrExit("npm run --silent build");

// The tarball is already built, and npm would ask each user to approve its `prepare` script.
const { scripts, devDependencies, workspaces, ...manifest } = JSON.parse(readFileSync(join(root, "package.json")));
for (const path of ["dist", "LICENSE", "README.md"])
  cpSync(join(root, path), join(root, NPM_PACKAGE, path), { recursive: true });
writeFileSync(join(root, NPM_PACKAGE, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
await runOrExit(`npm pack ./${NPM_PACKAGE} --pack-destination ${OUTPUT} --quiet`);

console.log(`\nThe packages are in ${join(root, OUTPUT)}. docs/install.md says how to install them.`);
