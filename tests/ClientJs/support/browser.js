import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

function findChromium() {
  const candidates = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const path = process.env.CHROMIUM_PATH || candidates.find(existsSync);
  if (!path) throw new Error("This test needs Chromium. Put it on PATH, or set CHROMIUM_PATH.");
  return path;
}

export const launchBrowser = () => chromium.launch({ executablePath: findChromium() });

/** A blank page of a server's origin that has loaded one script. The browser ends with the test. */
export async function openPage(target, script) {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(new URL("/", target.url).href);
  await page.addScriptTag({ path: script });
  return page;
}
