import { blocksOf, pages } from "./pages.js";

const isIn =
  (page, ...languages) =>
  (block) =>
    block.page === `docs/${page}` && languages.includes(block.language);
const isAny =
  (...languages) =>
  (block) =>
    languages.includes(block.language);

/** Which test takes which blocks. Those in this folder get theirs from `blocksFor`. */
const checks = {
  "Docs.Tests": isAny("csharp"),
  scripts: isAny("js", "ts", "tsx", "html"),
  commands: isAny("sh"),
  config: isIn("host.md", "json", "jsonc"),
  validation: isIn("validation-and-openapi.md", "json"),
  eventStream: isIn("snapshots.md", "console"),
  jsonRpc: isIn("wire-formats.md", "text"),
  Deployment: isIn("deployment.md", "nginx"),
};

/** These hold frames, a diagram and install commands, which the tests of the protocol and of the packages answer for. */
const CHECKED_ELSEWHERE = ["docs/protocol.md", "docs/architecture.md", "docs/install.md"];

export const blocks = pages.filter((page) => !CHECKED_ELSEWHERE.includes(page)).flatMap((page) => blocksOf(page));

/** Other tests find blocks by a plain fence at the start of a line, so no other kind counts. */
export const isChecked = (block) => block.fence === "```" && Object.values(checks).some((takes) => takes(block));

export function blocksFor(check) {
  const taken = blocks.filter(checks[check]);
  if (taken.length === 0) throw new Error(`The manual has no block left for the check "${check}".`);
  return taken;
}
