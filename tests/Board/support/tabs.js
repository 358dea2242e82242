// Gives each test an empty board, open in two tabs, and fails it if either tab reported a fault.
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { startBoard } from "./board.js";
import { launchChromium, openTab } from "./browser.js";

export let board;
export let tabs;
let browser;
let context;
let faults;

export const eventually = (read) => expect.poll(read, { timeout: 40_000 });
export const titles = (tab) => eventually(() => tab.locator("#tasks .title").allTextContents());
export const text = (tab, selector) => eventually(() => tab.locator(selector).first().textContent());
export const online = (tab) => eventually(async () => (await tab.locator("#online li").allInnerTexts()).sort());
export const open = (path) => openTab(context, `${board.url}/${path}`, faults);

export async function enter(tab, label, value) {
  await tab.getByLabel(label).fill(value);
  await tab.keyboard.press("Enter");
}

/** Chromium itself reports each attempt to reach a server that is down. */
export function forgiveConnectionErrors() {
  faults = faults.filter((fault) => !/net::ERR_|WebSocket connection to/.test(fault));
}

beforeAll(async () => {
  browser = await launchChromium();
  board = await startBoard();
});
afterAll(() => Promise.all([browser?.close(), board?.stop()]));

beforeEach(async () => {
  await board.clear();
  context = await browser.newContext();
  faults = [];
  tabs = await Promise.all([open(""), open("")]);
  for (const tab of tabs) await text(tab, "#requests li").toBe("POST online200socket");
});
afterEach(async () => {
  await context.close();
  expect(faults).toEqual([]);
});
