import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { inRepository } from "../Board/support/board.js";
import { namesIn, read } from "./support/pages.js";

/** Values of metric tags, which are the only other strings of this shape. */
const NOT_CODES = ["not_modified", "fetch_reply", "fetch_snapshot"];

const source = ["src/Gateway", "src/Gateway.Compat", "src/Gateway.Redis", "src/Host"]
  .flatMap((folder) => readdirSync(inRepository(folder), { recursive: true }).map((file) => `${folder}/${file}`))
  .filter((file) => file.endsWith(".cs"))
  .map(read)
  .join("\n");
const documented = [...read("docs/errors.md").matchAll(/^\| (\d{3}) \|(.*?)\|/gm)].flatMap(([, status, codes]) =>
  namesIn(codes).map((code) => ({ status, code })),
);

test("the page has each code that the server or the command can send, and no others", () => {
  const codes = new Set([...source.matchAll(/"([a-z]+(?:_[a-z]+)+)"/g)].map(([, code]) => code));

  expect(documented.map(({ code }) => code).sort()).toEqual(
    [...codes].filter((code) => !NOT_CODES.includes(code)).sort(),
  );
});

test("the page gives each code's status", () => {
  const made = [...source.matchAll(/(\d{3})\w*,\s+"([a-z]+(?:_[a-z]+)+)"/g)].map(([, status, code]) => ({
    status,
    code,
  }));

  expect(made).toContainEqual({ status: "404", code: "no_endpoint" });
  for (const problem of made) expect(documented).toContainEqual(problem);
});
