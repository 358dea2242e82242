// Installs what is missing, builds, lints and runs every test. The last line gives the totals.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { installNpmTools, installPrograms } from "./prerequisites.mjs";
import { root, run } from "./run.mjs";

// The suite starts hundreds of short-lived .NET processes on few cores. Profiling them for a better JIT, remapping their code
// pages and spinning while idle take about a third of their CPU, and never pay off.
Object.assign(process.env, {
  DOTNET_EnableWriteXorExecute: "0",
  DOTNET_ThreadPool_UnfairSemaphoreSpinLimit: "0",
  DOTNET_TieredPGO: "0",
});

const totals = { passed: 0, failed: 0, skipped: 0 };
const failedSteps = [];

/** A step that fails with no failed test to show for it, or that should have run tests and ran none, counts as one failure. */
function record(step, ok, counts) {
  const { passed = 0, failed = 0, skipped = 0 } = counts ?? {};
  const succeeded = ok && failed === 0 && (counts === undefined || passed > 0);
  totals.passed += passed;
  totals.skipped += skipped;
  totals.failed += succeeded ? 0 : Math.max(failed, 1);
  if (!succeeded) failedSteps.push(step);
  return succeeded;
}

async function check(step, command, options) {
  return record(step, (await run(command, options)).ok);
}

async function testDotNet() {
  const { ok, output } = await run(
    "dotnet test --solution Gateway.sln --no-build --no-ansi --max-parallel-test-modules 1",
  );
  const summary = output.slice(output.lastIndexOf("Test run summary"));
  const count = (label) => Number(summary.match(new RegExp(`^\\s*${label}: (\\d+)`, "m"))?.[1] ?? 0);
  record(".NET tests", ok, { passed: count("succeeded"), failed: count("failed"), skipped: count("skipped") });
}

async function testJavaScript(project, options) {
  const file = `artifacts/vitest-${project}.json`;
  const path = join(root, file);
  rmSync(path, { force: true });
  const { ok } = await run(
    `npx vitest run --project ${project} --reporter=default --reporter=json --outputFile.json=${file}`,
    options,
  );
  const report = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  record(`the ${project} tests in vitest`, ok, {
    passed: report.numPassedTests,
    failed: report.numFailedTests,
    skipped: report.numPendingTests,
  });
}

async function testOnRealParts() {
  await testDotNet();
  await testJavaScript("main");
}

/** None of these minds being slow, so they run in the time that the other tests spend waiting. */
async function lintAndInstall() {
  const background = { background: true };
  await check("Biome", "npx biome ci --error-on-warnings --colors=off", background);
  await check("tsc", "npm run --silent check", background);
  await check("tsc for the Swagger UI plugin", "npx tsc -p src/SwaggerPlugin", background);
  await check("dotnet format", "dotnet format Gateway.sln --verify-no-changes --no-restore", background);
  for (const outsideTheSolution of ["tests/Docs.Tests/Context", "tests/Install"])
    await check(
      "dotnet format",
      `dotnet format whitespace ${outsideTheSolution} --folder --verify-no-changes`,
      background,
    );
  await testJavaScript("install", background);
}

const [programs, tools] = await Promise.all([installPrograms(), installNpmTools()]);
const ready =
  record("programs", programs) &&
  record("npm tools", tools) &&
  (await check("build and analyzers", "dotnet build Gateway.sln"));

if (ready) await Promise.all([testOnRealParts(), lintAndInstall()]);

if (failedSteps.length > 0) console.log(`\nFailed: ${failedSteps.join(", ")}`);
console.log(`\n${totals.passed} passed, ${totals.failed} failed${totals.skipped ? `, ${totals.skipped} skipped` : ""}`);
process.exitCode = totals.failed === 0 ? 0 : 1;
