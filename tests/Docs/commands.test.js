// Runs the manual's commands and transcripts where that is cheap, and otherwise checks what they name.
import { execFile, spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { inRepository, startBoard } from "../Board/support/board.js";
import { eventually } from "../ClientJs/support/client.js";
import { commands as quickStart, startGateway } from "../Host/support/programs.js";
import { blocksFor } from "./support/checks.js";
import { namesIn, read, rowsUnder } from "./support/pages.js";

const secret = "a secret for the manual";
const run = (line) => promisify(execFile)("sh", ["-c", line], { env: { ...process.env, TWINWIRE_SECRET: secret } });
let board;
let gateway;

beforeAll(async () => {
  board = await startBoard();
  gateway = await startGateway(board, [], { TWINWIRE_SECRET: secret });
});
afterAll(() => board.stop());

const onFreePorts = (curl) =>
  `${curl.replace("http://127.0.0.1:5080", board.url).replace("http://127.0.0.1:5090", gateway.url)} --noproxy '*'`;

/** A benchmark reads each flag as a property of its settings, or by name. */
function expectToRead(project, flags) {
  const files = readdirSync(inRepository(project), { recursive: true }).filter((file) => file.endsWith(".cs"));
  const source = files.map((file) => read(`${project}/${file}`)).join("\n");
  for (const [, name] of flags.matchAll(/--(\w+)/g))
    expect(new RegExp(` ${name} \\{ get; set|\\["${name}"\\]`, "i").test(source), `--${name}`).toBe(true);
}

const checks = [
  [/^curl .*http:\/\/127\.0\.0\.1:50[89]0\//, (line) => run(`${onFreePorts(line)} --fail`)],
  [
    /^export TWINWIRE_SECRET=/,
    async (line) => expect((await run(`${line}; echo $TWINWIRE_SECRET`)).stdout).toMatch(/^\w{16}/),
  ],
  [
    /^export TOKEN=\$\((dotnet user-jwts create) (.*)\)$/,
    async (_, command, flags) => {
      const { stdout } = await run(`${command} --help`);
      for (const flag of flags.match(/--\w+/g)) expect(stdout).toContain(`${flag} `);
    },
  ],
  // Docs.Tests runs this program, and points the page's clients from this address to a free one.
  [/^dotnet run --urls (\S+)$/, (_, url) => expect(read("docs/authentication.md")).toContain(`"${url}/api"`)],
  [/^npm run (\w+)$/, (_, script) => expect(JSON.parse(read("package.json")).scripts).toHaveProperty(script)],
  [/^dotnet run -c Release --project (bench\/\w+)(.*)/, (_, project, flags) => expectToRead(project, flags)],
  [
    /^npm run bench -- (.*)/,
    (_, flags) => {
      expect(JSON.parse(read("package.json")).scripts.bench).toContain("bench/Compare");
      expectToRead("bench/Compare", flags);
    },
  ],
  // The type check of the scripts generates api.d.ts from this document.
  [/^npx openapi-typescript (\S+) -o api\.d\.ts$/, (_, document) => expect(document).toBe("openapi/board.json")],
];

async function check(line) {
  const [pattern, verify] = checks.find(([pattern]) => pattern.test(line)) ?? [];
  if (!pattern) throw new Error(`No check knows the command: ${line}`);
  await verify(line, ...line.match(pattern).slice(1));
}

const withoutKeepAlives = (events) => events.replace(/^:\n\n/gm, "");

// This comes first, while the board is empty.
test("the event stream prints what the page shows", async () => {
  const [{ code }] = blocksFor("eventStream");
  const [command, ...shown] = code.split("\n");
  const curl = spawn("sh", ["-c", `exec ${onFreePorts(command.slice("$ ".length))}`]);
  onTestFinished(() => curl.kill());
  let printed = "";
  curl.stdout.on("data", (chunk) => (printed += chunk));

  await eventually(() => expect(printed).toContain("data:"));
  await board.add("Milk");

  await eventually(() => expect(withoutKeepAlives(printed).trim()).toBe(shown.join("\n").trim()));
});

test("an invalid task gets the problem that the page shows", async () => {
  const { data } = await board.call("POST", "todos", { title: "" });

  for (const { code } of blocksFor("validation")) expect(data).toMatchObject(JSON.parse(code));
});

// tests/Host runs the quick start, with a real json-server.
const lines = blocksFor("commands")
  .filter(({ code }) => code.trim() !== quickStart)
  .flatMap(({ place, code }) =>
    code
      .replace(/ +# .*/g, "")
      .trim()
      .split(/\n| && /)
      .map((line) => [place, line]),
  );

test.each(lines)("%s: %s", (_, line) => check(line));

test.each([
  "make all",
  "npm run nothing",
  "curl http://127.0.0.1:5080/api/nothing",
  "dotnet run -c Release --project bench/Nothing",
  "npm run bench -- --round=3",
])("%s does not pass", (line) => expect(check(line)).rejects.toThrow());

test("the scripts that a page loads from the command are served", async () => {
  const sources = [...read("docs/host.md").matchAll(/<script src="(.*?)"/g)].map(([, path]) => gateway.url + path);

  expect(await Promise.all(sources.map(async (url) => (await fetch(url)).status))).toEqual([200]);
});

test("the command's flags are those in its table", () => {
  const inHelp = [...read("src/Host/Startup/Flags.cs").matchAll(/^ +(--[\w-]+) /gm)].map(([, flag]) => flag);

  const documented = rowsUnder("docs/host.md", "Flags").flatMap(([flags]) => namesIn(flags));

  expect(documented).toEqual(inHelp);
});
