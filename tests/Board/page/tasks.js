import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { builtAssembly } from "../support/board.js";
import { board, enter, eventually, open, tabs, text, titles } from "../support/tabs.js";

const run = promisify(execFile);
const focus = (tab) =>
  eventually(() =>
    tab.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.labels?.[0]?.textContent),
  );

async function press(tab, ...keys) {
  for (const key of keys) await tab.keyboard.press(key);
}

test("a task added in a tab, by curl, in Swagger UI or by the .NET client appears in both tabs", async () => {
  await enter(tabs[0], "New task", "From a tab");
  await text(tabs[0], "#requests li").toBe("POST todos201socket");

  const json = ["-H", "Content-Type: application/json", "-d", '{"title":"From curl"}'];
  await run("curl", ["--fail", "--noproxy", "*", ...json, `${board.url}/api/todos`]);

  const swagger = await open("swagger");
  await swagger.getByText("Add a task").click();
  await swagger.getByRole("button", { name: "Try it out" }).click();
  await swagger.locator("textarea.body-param__text").fill('{"title":"From Swagger UI"}');
  await swagger.getByRole("button", { name: "Execute" }).click();
  await text(swagger, ".live-responses-table .response .response-col_status").toBe("201");

  await run("dotnet", [builtAssembly("AddTask"), `${board.url}/api`, "From .NET"]);

  for (const tab of tabs) {
    await titles(tab).toEqual(["From a tab", "From curl", "From Swagger UI", "From .NET"]);
    await text(tab, "#stats").toBe("0 of 4 done");
  }
});

test("Swagger UI shows that an endpoint is live, and can read it", async () => {
  await board.add("Milk");
  const swagger = await open("swagger");

  await swagger.getByText("List the tasks").click();
  await swagger.getByRole("button", { name: "Try it out" }).click();
  await swagger.getByRole("button", { name: "Execute" }).click();

  await text(swagger, ".opblock-description").toMatch(/^Live\./);
  await text(swagger, ".live-responses-table .highlight-code").toContain("Milk");
});

test("a small note is saved on the socket and a 2 MB one by HTTP, and both reach the other tab", async () => {
  const { id } = await board.add("Read");
  const note = (tab) => tab.getByRole("textbox", { name: "Note" });
  await tabs[1].getByLabel("Add note: Read").click();

  for (const [body, wire] of [
    ["Short", "socket"],
    [`${"0123456 ".repeat(255)}1234567\n`.repeat(1024), "HTTP"],
  ]) {
    await tabs[0].getByLabel(/note: Read/i).click();
    await note(tabs[0]).click();
    await tabs[0].locator("#note textarea:not([readonly])").evaluate((field, pasted) => {
      field.value = pasted;
      field.dispatchEvent(new Event("input"));
    }, body);
    await tabs[0].getByRole("button", { name: "Save" }).click();

    await text(tabs[0], "#requests li").toBe(`PUT todos/${id}/note204${wire}`);
    await eventually(async () => (await note(tabs[1]).inputValue()) === body).toBe(true);
  }

  expect((await board.call("GET", `todos/${id}/note`)).data.text.length).toBe(2 * 1024 * 1024);
});

test("everything can be done by keyboard", async () => {
  const [tab] = tabs;
  await press(tab, "Tab", "Tab", "Tab");
  await tab.keyboard.type("Milk\nTea\n");
  await titles(tab).toEqual(["Milk", "Tea"]);

  await press(tab, "Tab", "Tab", "Space");
  await text(tab, "#stats").toBe("1 of 2 done");

  await press(tab, "Tab", "Enter");
  await text(tab, "#note-news").toBe("");
  await tab.keyboard.type("Oat");
  await press(tab, "Tab", "Enter");
  await focus(tab).toBe("Note: Milk");

  await press(tab, "Tab", "Enter");
  await tab.keyboard.type("Discarded");
  await press(tab, "Escape", "Enter");
  await tab.keyboard.type("Cream\n");
  await focus(tab).toBe("Rename: Cream");

  await press(tab, "Tab", "Enter");
  await focus(tab).toBe("Tea");

  await press(tab, "Shift+Tab", "Shift+Tab", "Shift+Tab", "ArrowRight", "ArrowRight");
  await titles(tab).toEqual([]);
  await titles(tabs[1]).toEqual(["Tea"]);
});

test("focus and half-typed text survive other people's changes", async () => {
  const [tab] = tabs;
  const [first, second] = [await board.add("First"), await board.add("Second")];
  await tab.getByLabel("New task").fill("Half");
  await tab.getByLabel("Rename: Second").click();
  await tab.keyboard.type("Ren");

  await board.call("DELETE", `todos/${first.id}`);
  await board.call("PATCH", `todos/${second.id}`, { title: "Theirs", done: true });
  await board.add("Third");
  await titles(tab).toEqual(["Theirs", "Third"]);
  await tab.keyboard.type("amed\n");

  await titles(tabs[1]).toEqual(["Renamed", "Third"]);
  expect(await tab.getByLabel("New task").inputValue()).toBe("Half");

  await tab.getByLabel("Add note: Renamed").click();
  await tab.locator("#note textarea").fill("Mine");
  await board.call("PUT", `todos/${second.id}/note`, { text: "Theirs" });
  await text(tab, "#note-news").toMatch(/^Someone else/);
  expect(await tab.locator("#note textarea").inputValue()).toBe("Mine");
});

test("a validation error is shown at its field, which keeps its text", async () => {
  const field = tabs[0].getByLabel("New task");

  await enter(tabs[0], "New task", "x".repeat(201));

  await text(tabs[0], "#add-error").toMatch(/200 characters or fewer/);
  expect([await field.getAttribute("aria-invalid"), await field.inputValue()]).toEqual(["true", "x".repeat(201)]);
});

test("markup in a title stays text, and a long title fits a narrow screen", async () => {
  const title = `<img src=x onerror="document.title='run'"><b>${"W".repeat(120)}</b>`;
  await tabs[1].setViewportSize({ width: 320, height: 640 });

  await enter(tabs[0], "New task", title);
  await titles(tabs[1]).toEqual([title]);
  await tabs[1].getByLabel("Add note").click();

  await text(tabs[1], "#note-heading").toBe(title);
  expect(await tabs[1].locator(":is(main, dialog) :is(img, b)").count()).toBe(0);
  expect(await tabs[1].evaluate(() => [document.title, document.documentElement.scrollWidth])).toEqual(["Board", 320]);
});
