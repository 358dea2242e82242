import { readdir, readFile, rm } from "node:fs/promises";
import { expect, test } from "vitest";
import { board, eventually, tabs, text } from "../support/tabs.js";

async function exportIn(tab) {
  const [download] = await Promise.all([tab.waitForEvent("download"), tab.getByText("Export CSV").press("Enter")]);
  return { name: download.suggestedFilename(), content: await readFile(await download.path(), "utf8") };
}

test("an export moves the progress bar task by task, and is downloaded as a file", async () => {
  const [tab] = tabs;
  await board.addWithNote("Milk", "Oat");
  const { id } = await board.add("Tea");
  await board.call("PATCH", `todos/${id}`, { done: true });
  await board.add("=1+1");
  await board.add("Café, large");
  const steps = await tab.locator("#export-progress").evaluateHandle((bar) => {
    const before = [];
    const note = (changes) => before.push(...changes.map((change) => Number(change.oldValue)));
    new MutationObserver(note).observe(bar, { attributeFilter: ["value"], attributeOldValue: true });
    return before;
  });

  const { name, content } = await exportIn(tab);

  expect([...new Set(await steps.jsonValue())]).toEqual([0, 0.25, 0.5, 0.75, 1]);
  expect(await tab.getByRole("progressbar", { name: "Export" }).isVisible()).toBe(true);
  await text(tab, "#export-news").toBe("Exported 4 tasks.");
  expect([name, ...content.split("\r\n")]).toEqual([
    "board.csv",
    '\uFEFF"Title","Done","Note"',
    '"Milk","no","Oat"',
    '"Tea","yes",""',
    `"'=1+1","no",""`,
    '"Café, large","no",""',
    "",
  ]);
});

test("an export too large for a socket reply can be cancelled, which leaves no file, and run again", async () => {
  const [tab] = tabs;
  const note = "x".repeat(2_400_000);
  for (let task = 0; task < 10; task++) await board.addWithNote(`Task ${task}`, note);
  let content;

  // On a busy machine the export may end before the click arrives, so this tries until the click has come first.
  await eventually(async () => {
    await rm(board.exports, { recursive: true, force: true });
    await tab.locator("#export").evaluate((button) => {
      const bar = document.getElementById("export-progress");
      button.click();
      const observer = new MutationObserver(() => {
        observer.disconnect();
        button.click();
      });
      observer.observe(bar, { attributeFilter: ["value"] });
    });
    await text(tab, "#export").toBe("Export CSV");
    const news = await tab.locator("#export-news").textContent();

    // Exports take turns, so the cancelled one is over once this one is.
    ({ content } = await exportIn(tab));
    return [news, (await readdir(board.exports)).length];
  }).toEqual(["Cancelled.", 1]);

  expect(content.split("\r\n").filter((row) => row.endsWith(`"${note}"`)).length).toBe(10);
});
