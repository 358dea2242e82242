// The commands and programs that README.md and docs/install.md give a newcomer.
import { read } from "../../Docs/support/pages.js";

/** The first code block after a text, and the prose between them. */
function after(page, text) {
  const start = read(page).indexOf(text);
  if (start < 0) throw new Error(`${page} no longer has "${text}".`);
  const [, prose, code] = read(page)
    .slice(start)
    .match(/(.*?)```\w+\n(.*?)\n```/s);
  return { prose, code };
}

function program(label) {
  const { prose, code } = after("README.md", label);
  const [, file, command] = prose.match(/Put this in `(.+?)`, and run `(.+?)`/);
  return { file, command, code };
}

export const examples = {
  origin: "http://127.0.0.1:5080",
  server: program("**Server.**"),
  javaScript: program("**JavaScript.**"),
  cSharp: program("**C#.**"),
  curl: after("README.md", "**curl**").code.split("\n"),
};

export const install = {
  packages: after("README.md", "Nothing is published").code,
  tool: after("docs/install.md", "## The `twinwire` command").code,
  git: after("docs/install.md", "## The JavaScript client from git").code,
  references: after("docs/install.md", "## Project references").code,
};
