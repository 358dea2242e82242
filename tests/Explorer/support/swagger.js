// Drives Swagger UI as a person would, and fails a test whose page reported a fault or reached for another host.
import { afterAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../../Board/support/browser.js";
import { eventually } from "./server.js";

// Starting a tab and compiling Swagger UI cost more than most tests, so they all load their page into the same one.
let page;
let sockets;
const faults = [];
// It starts now, while the server does.
const opening = openTab();
afterAll(async () => (await opening).context().browser().close());

function record(socket) {
  const seen = { url: socket.url(), sent: [], received: [], isClosed: () => socket.isClosed() };
  socket.on("framesent", ({ payload }) => seen.sent.push(JSON.parse(payload)));
  socket.on("framereceived", ({ payload }) => seen.received.push(payload));
  sockets.push(seen);
}

async function openTab() {
  // No page here lives long enough to repay the optimizing compilers.
  const browser = await launchChromium("--js-flags=--max-optimized-bytecode-size=0 --no-maglev");
  const tab = await browser.newPage({ viewport: { width: 800, height: 500 } });
  // Chromium itself reports each error status.
  const isFault = (message) => message.type() === "error" && !/responded with a status of 40[01]/.test(message.text());
  tab.on("console", (message) => isFault(message) && faults.push(message.text()));
  tab.on("pageerror", (error) => faults.push(error.message));
  tab.on("request", (request) => /^https?:\/\/(?!127\.0\.0\.1:)/.test(request.url()) && faults.push(request.url()));
  return tab.on("websocket", record);
}

export async function openSwagger(url) {
  page = await opening;
  await page.goto(url);
  // Not addStyleTag, which takes anything that the page's policy blocks meanwhile for its own failure.
  await page.evaluate(() =>
    document.head.insertAdjacentHTML(
      "beforeend",
      "<style>* { animation: none !important; transition: none !important }</style>",
    ),
  );
  sockets = [];
  onTestFinished(() => expect(faults.splice(0)).toEqual([]));

  return {
    page,
    sockets,
    expand,
    /** For a test that expects some. */
    takeFaults: () => faults.splice(0),

    /** Signs out if need be, and in again if there is a token. */
    async authorize(token) {
      const dialog = page.locator(".modal-ux");
      await page.locator(".scheme-container .authorize").click();
      await dialog.waitFor();
      const logout = dialog.getByText("Logout");
      if (await logout.isVisible()) await logout.click();
      if (token) await dialog.locator("input").fill(token);
      if (token) await dialog.locator("button.authorize").click();
      await dialog.locator(".btn-done").click();
    },
  };
}

async function expand(method, path) {
  const block = page.locator(`.opblock-${method}`, { has: page.locator(`[data-path="${path}"]`) });
  const press = (name) => block.locator(`button:text-is("${name}")`).click();
  const texts = (selector) => block.locator(selector).allTextContents();
  const toggle = () => block.locator(".opblock-summary-control").click();
  await toggle();

  return {
    block,
    press,
    toggle,
    text: (selector) => eventually(async () => (await texts(selector))[0]),
    sendBy: (wire) => block.getByLabel("Send by").selectOption(wire),

    async type(name, value) {
      await block.getByPlaceholder(name, { exact: true }).fill(value);
      // Swagger UI takes a field's value after a pause, or when the focus leaves it.
      await page.keyboard.press("Tab");
    },

    /** Resolves to what the page shows of the new response. */
    async execute() {
      if (await block.locator(".btn-clear").isVisible()) await press("Clear");
      await press("Execute");
      const response = block.locator(".live-responses-table .response");
      const status = await response.locator(".response-col_status").textContent();
      const [[wire], [reason], [body]] = await Promise.all(
        [
          ".twinwire-taken .twinwire-badge",
          ".twinwire-taken .twinwire-note",
          ".live-responses-table .highlight-code pre",
        ].map(texts),
      );
      return { status: Number.parseInt(status, 10), wire, reason, body };
    },

    phase: () => eventually(async () => (await texts(".twinwire-watch [role=status]"))[0]),
    value: () => eventually(async () => (await texts(".twinwire-value pre"))[0]?.replace(/\n */g, "")),
    /** The kind and size of each line of the history, oldest first. */
    history: () =>
      eventually(() =>
        block
          .locator(".twinwire-history tbody tr")
          .evaluateAll((rows) =>
            rows.map(({ cells }) => `${cells[1].textContent} ${cells[2].textContent}`.trim()).reverse(),
          ),
      ),
  };
}
