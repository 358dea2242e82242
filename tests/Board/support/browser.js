import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

export function launchChromium(...args) {
  const executablePath =
    process.env.CHROMIUM_PATH ??
    ["chromium", "chromium-browser", "google-chrome"]
      .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
      .find(existsSync);
  if (!executablePath) throw new Error("Chromium is not on the PATH. Install it, or set CHROMIUM_PATH.");
  // Without a GPU, Chromium would emulate one, at several times the cost of drawing directly.
  return chromium.launch({ executablePath, args: ["--disable-gpu", ...args] });
}

/** Opens a tab that notes its console errors, exceptions and requests to other hosts in `faults`. */
export async function openTab(context, url, faults) {
  const page = await context.newPage();
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => {
    const { protocol, host } = new URL(request.url());
    if (protocol.startsWith("http") && host !== new URL(url).host) faults.push(`Loaded ${request.url()}`);
  });
  await page.goto(url);
  return page;
}
