import { expect, test } from "vitest";
import { board, enter, forgiveConnectionErrors, online, open, tabs, text, titles } from "../support/tabs.js";

test("tabs say that they are offline, come back by themselves and are current, and the data is kept", async () => {
  await board.add("Before");
  for (const tab of tabs) await titles(tab).toEqual(["Before"]);
  const leaver = await open("");
  await enter(leaver, "Your name", "Cy");
  await enter(tabs[0], "Your name", "Ada");
  await enter(tabs[1], "Your name", "Bo");
  await online(tabs[0]).toEqual(["Ada (you)", "Bo", "Cy"]);
  await enter(tabs[0], "Your name", " ");
  await text(tabs[0], "#name-error").toMatch(/must not be empty/);

  await board.kill();
  for (const tab of tabs) {
    await text(tab, "#connection").toMatch(/^Offline/);
    await tab.locator("#tasks-stale").waitFor();
    await tab.locator("#online-stale").waitFor();
    await titles(tab).toEqual(["Before"]);
  }
  await tabs[1].getByRole("radio", { name: "Done" }).check();
  await titles(tabs[1]).toEqual([]);
  await tabs[1].getByRole("radio", { name: "Open" }).check();
  await enter(tabs[0], "New task", "Unsent");
  await text(tabs[0], "#add-error").toMatch(/did not answer/);
  expect(await tabs[0].getByLabel("New task").inputValue()).toBe("Unsent");
  await leaver.close();
  await enter(tabs[1], "Your name", "Bob");

  // Written at another address, so that the tabs can learn of it only by catching up.
  const address = board.url;
  await board.start("http://127.0.0.1:0");
  await board.add("Meanwhile");
  await board.kill();
  await board.start(address);

  for (const tab of tabs) {
    await text(tab, "#connection").toBe("Live");
    await titles(tab).toEqual(["Before", "Meanwhile"]);
    await tab.locator("#tasks-stale").waitFor({ state: "hidden" });
    await tab.locator("#online-stale").waitFor({ state: "hidden" });
  }
  await online(tabs[0]).toEqual(["Ada (you)", "Bob"]);
  await online(tabs[1]).toEqual(["Ada", "Bob (you)"]);

  forgiveConnectionErrors();
}, 120_000);
