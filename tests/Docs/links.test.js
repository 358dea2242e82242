import { existsSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";
import { inRepository } from "../Board/support/board.js";
import { pages, proseOf, read } from "./support/pages.js";

/** As GitHub makes them: a repeat gets a number. */
function anchorsOf(page) {
  const slugs = [...proseOf(read(page)).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return slugs.map((slug, index) => {
    const repeats = slugs.slice(0, index).filter((earlier) => earlier === slug).length;
    return repeats ? `${slug}-${repeats}` : slug;
  });
}

function brokenLinksOf(page, text) {
  const prose = proseOf(text).replace(/(`+).*?\1/g, "");
  const links = [...prose.matchAll(/(?:\]\(|^\[.*\]: |(?:href|src)=")([^\s)"]+)/gm)].map(([, link]) => link);
  return links.filter((link) => {
    if (/^\w+:/.test(link)) return false;
    const [path, anchor] = link.split("#");
    const target = path ? posix.join(posix.dirname(page), path) : page;
    return !existsSync(inRepository(target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
}

test.each(["README.md", ...pages])("the links of %s lead somewhere", (page) => {
  expect(brokenLinksOf(page, read(page))).toEqual([]);
});

test("a link to a missing file or heading is found", () => {
  const text = "[a](gone.md) [b](options.md#gone) [c](#gone) ![d](images/gone.png) [e](options.md#times) `[f](code)`";

  expect(brokenLinksOf("docs/errors.md", text)).toEqual(["gone.md", "options.md#gone", "#gone", "images/gone.png"]);
});

test("the README's table lists every page", () => {
  const listed = [...read("README.md").matchAll(/^\| \[.*?\]\((docs\/[\w-]+\.md)\)/gm)].map(([, page]) => page);

  expect(pages.filter((page) => !listed.includes(page))).toEqual([]);
});
