import { expect, test } from "vitest";
import { enter, online, open, tabs, text } from "../support/tabs.js";

test("tabs see each other come, change their names, reload and go", async () => {
  await online(tabs[0]).toSatisfy((names) => names.length === 2 && names.every((name) => /^Guest \d+/.test(name)));

  await enter(tabs[0], "Your name", "Ada");
  await enter(tabs[1], "Your name", " Bo ");
  await online(tabs[0]).toEqual(["Ada (you)", "Bo"]);
  await online(tabs[1]).toEqual(["Ada", "Bo (you)"]);

  await tabs[1].reload();
  await text(tabs[0], "#arrival").toBe("Say hello to Bo");
  await online(tabs[1]).toEqual(["Ada", "Bo (you)"]);

  await tabs[1].close();
  await online(tabs[0]).toEqual(["Ada (you)"]);
});

test("markup in a name stays text, and a name that is refused leaves the one before it", async () => {
  const name = "<img/src=x/onerror=alert(1)><b>WWWWWWWWW";
  await tabs[1].setViewportSize({ width: 320, height: 640 });
  await enter(tabs[1], "Your name", "Bo");
  await enter(tabs[0], "Your name", name);
  await online(tabs[0]).toEqual([`${name} (you)`, "Bo"]);

  await enter(tabs[0], "Your name", `${name}W`);

  await text(tabs[0], "#name-error").toMatch(/40 characters or fewer/);
  await online(tabs[1]).toEqual([name, "Bo (you)"]);
  expect(await tabs[1].locator("#online :is(img, b)").count()).toBe(0);
  expect(await tabs[1].evaluate(() => document.documentElement.scrollWidth)).toBe(320);
});

test("Swagger UI shows that going online needs the socket", async () => {
  const swagger = await open("swagger");

  await swagger.getByText("Go online (socket only)").click();

  await text(swagger, ".opblock-description").toMatch(/^Socket only\..*"path":"online"/);
});
