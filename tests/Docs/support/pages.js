// Reads the manual. The Markdown is the only copy of each example.
import { readdirSync, readFileSync } from "node:fs";
import { inRepository } from "../../Board/support/board.js";

const FENCED = /^([ >]*(?:`{3,}|~{3,}))(.*)\n((?:.*\n)*?)\1$/gm;

export const read = (path) => readFileSync(inRepository(path), "utf8");

export const pages = readdirSync(inRepository("docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

export function blocksOf(page, text = read(page)) {
  return [...text.matchAll(FENCED)].map(({ 1: fence, 2: language, 3: code, index }) => {
    const line = text.slice(0, index).split("\n").length + 1;
    return { page, line, place: `${page}:${line}`, fence, language, code };
  });
}

/** The text with its fenced blocks blanked, line for line. */
export const proseOf = (text) => text.replace(FENCED, (block) => block.replace(/.+/g, ""));

/** The cells of each table row under a heading, up to the next heading. */
export function rowsUnder(page, heading) {
  const section = proseOf(read(page))
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(/^\| (`.*)\|$/gm)].map(([, row]) => row.split("|").map((cell) => cell.trim()));
}

/** The names that a cell gives as code, without what follows them there, such as parameters. */
export const namesIn = (cell) => [...cell.matchAll(/`([\w$-]+)[^`]*`/g)].map(([, name]) => name);
