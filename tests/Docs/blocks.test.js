import { expect, test } from "vitest";
import { blocks, blocksFor, isChecked } from "./support/checks.js";
import { blocksOf } from "./support/pages.js";

test("every fenced block is taken by a test", () => {
  expect(blocks.filter((block) => !isChecked(block)).map((block) => block.place)).toEqual([]);
});

test.each(["```python\nx\n```", "```\nx\n```", "```json\n{}\n```", "~~~js\nx\n~~~", "  ```csharp\n  x\n  ```"])(
  "no test takes %j",
  (text) => expect(blocksOf("docs/endpoints.md", text).map(isChecked)).toEqual([false]),
);

test("the nginx blocks are the two that the deployment tests run", () => {
  expect(blocksFor("Deployment")).toHaveLength(2);
});
