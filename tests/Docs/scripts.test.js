// Type-checks the JavaScript and TypeScript examples. What a page takes for granted is declared in context/, under its name.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { inRepository } from "../Board/support/board.js";
import { blocksFor } from "./support/checks.js";
import { blocksOf, namesIn, read, rowsUnder } from "./support/pages.js";
import { createProject } from "./support/typescript.js";

const blocks = blocksFor("scripts");
let project;

beforeAll(async () => {
  project = await createProject();
});
afterAll(() => project.remove());

function contextOf(page) {
  const own = `tests/Docs/context/${basename(page, ".md")}.ts`;
  return read(existsSync(inRepository(own)) ? own : "tests/Docs/context/default.ts");
}

test.each([...new Set(blocks.map((block) => block.page))])("the scripts of %s pass a strict type check", (page) => {
  const own = blocks.filter((block) => block.page === page);

  expect(project.check(own, contextOf(page)).faults).toEqual([]);
});

test.each([
  ["js", "client.onSnapshots('todos', () => {});", "'onSnapshots' does not exist"],
  ["ts", "import { missing } from '@twinwire/client';", "no exported member 'missing'"],
  ["html", "<p>Hi</p><script>Twinwire.connect('/');</script>", "'connect' does not exist"],
])("a fault in %s is reported at its line of the page", (language, code, fault) => {
  const faulty = blocksOf("docs/new.md", `# Title\n\n\`\`\`${language}\n${code}\n\`\`\`\n`);

  expect(project.check(faulty, contextOf("docs/new.md")).faults).toEqual([
    expect.stringMatching(`^docs/new.md:4: .*${fault}`),
  ]);
});

test.each([
  ["ClientOptions", "Options"],
  ["CallOptions", "Calls"],
  ["Snapshot", "Snapshots"],
])("the members of %s are those in the table under %s", (type, heading) => {
  const { checker, context } = project.check([], `import type { ${type} } from "@twinwire/client";`);
  const imported = context.statements[0].importClause.namedBindings.elements[0].name;
  const declared = checker.getDeclaredTypeOfSymbol(checker.getAliasedSymbol(checker.getSymbolAtLocation(imported)));
  const members = declared.getProperties().map((member) => member.name);

  const documented = rowsUnder("docs/javascript-client.md", heading).flatMap(([names]) => namesIn(names));

  expect(documented.sort()).toEqual(members.sort());
});
