// Runs tsc over ./cases, with the types that openapi-typescript generates. Each @ts-expect-error there quotes part of its error,
// and is taken out first, so that a line which fails for another reason, or unreadably, does not pass.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import openapiTS, { astToString } from "openapi-typescript";
import { afterAll, beforeAll, expect, test } from "vitest";
import { large, plain, shop } from "./documents.js";

const EXPECTED = /\/\/ @ts-expect-error: (.*)/;
const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const cases = readdirSync(near("cases"));
const linesOf = (file) => readFileSync(near(`cases/${file}`), "utf8").split("\n");
const folder = mkdtempSync(join(tmpdir(), "twinwire-types-"));
let output;
let errors;

beforeAll(async () => {
  const write = (file, text) => writeFileSync(join(folder, file), text);
  const board = JSON.parse(readFileSync(near("../../../openapi/board.json"), "utf8"));
  const { document, program } = large(100, 20);
  for (const [name, source] of Object.entries({ board, shop, plain, large: document }))
    write(`${name}.paths.d.ts`, astToString(await openapiTS(source)));
  for (const file of cases)
    write(
      file,
      linesOf(file)
        .map((line) => line.replace(EXPECTED, ""))
        .join("\n"),
    );
  write("large.ts", program);

  const paths = {
    "@twinwire/client": [near("../../../src/ClientJs/src/index.ts")],
    "@twinwire/client/react": [near("../../../src/ClientJs/src/react/index.ts")],
  };
  const compilerOptions = { strict: true, target: "es2023", module: "preserve", types: [], skipLibCheck: true, paths };
  write("tsconfig.json", JSON.stringify({ compilerOptions }));

  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  output = spawnSync(process.execPath, [tsc, "--noEmit", "--extendedDiagnostics"], {
    cwd: folder,
    encoding: "utf8",
  }).stdout;
  errors = [...output.matchAll(/^(?:(.*)\((\d+),\d+\): )?error (.*(?:\n .*)*)/gm)].map(([, file, line, message]) => ({
    file,
    line: Number(line),
    message,
  }));
});

afterAll(() => rmSync(folder, { recursive: true }));

test.each(cases.filter((file) => file !== "same.ts"))("%s has the errors that it expects, and no others", (file) => {
  const expected = linesOf(file).flatMap((text, index) => {
    const quoted = text.match(EXPECTED)?.[1];
    return quoted ? { file, line: index + 2, message: expect.stringContaining(quoted) } : [];
  });
  expect(errors.filter((error) => error.file === file)).toEqual(expected);
});

test("80 calls on a document of 400 paths compile, with a bounded amount of work", () => {
  expect(errors.filter((error) => !cases.includes(error.file))).toEqual([]);
  // Matching each call against each path would take several times as many.
  expect(Number(output.match(/^Instantiations: +(\d+)/m)[1])).toBeLessThan(800_000);
});
