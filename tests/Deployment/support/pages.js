import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../../Board/support/browser.js";
import { large } from "../../ClientJs/support/values.js";

/** Serves an empty page from an origin of its own. */
export async function startSite() {
  const server = createServer((_, response) => response.setHeader("content-type", "text/html").end("<!doctype html>"));
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** One Chromium for a file. The function returned opens a page, in a profile of its own, that makes a `client`. */
export function useChromium() {
  let browser;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async (pageUrl, apiUrl, { cookieFrom, ...options } = {}) => {
    const profile = await browser.newContext({ ignoreHTTPSErrors: true });
    onTestFinished(() => profile.close());
    if (cookieFrom) expect((await profile.request.get(cookieFrom)).status()).toBe(200);
    const page = await profile.newPage();
    await page.goto(pageUrl);
    await page.addScriptTag({ url: `${apiUrl}/twinwire.js` });
    await page.evaluate(createRecordingClient, { apiUrl, ...options });
    return page;
  };
}

/** Runs in the page. */
function createRecordingClient({ apiUrl, token, credentials }) {
  window.sent = [];
  window.sockets = [];
  window.client = Twinwire.createClient(apiUrl, {
    credentials,
    token: token && (() => token),
    reconnectDelayMs: () => 20,
    WebSocket: class extends WebSocket {
      constructor(url) {
        super(url);
        sockets.push(this);
      }

      send(frame) {
        sent.push(JSON.parse(frame));
        super.send(frame);
      }
    },
  });
}

export const where = (page, use) => page.evaluate((use) => client.api("where").get(undefined, { use }), use);

/** Takes a value through a small write, a large one with its download, a patch, and a conditional read. */
export async function expectBothWiresToWork(page, path) {
  const put = (value) => page.evaluate(([path, value]) => client.fetch(path, value, { method: "PUT" }), [path, value]);
  async function shows(data) {
    await page.waitForFunction((n) => window.shown?.data?.n === n, data.n);
    expect(await page.evaluate(() => window.shown)).toEqual({ data, live: true });
  }

  await where(page, "ws");
  expect(await put({ n: 0 })).toMatchObject({ status: 201, wire: "ws" });
  await page.evaluate(
    (path) => void client.onSnapshot(path, ({ data, live }) => (window.shown = { data, live })),
    path,
  );
  await shows({ n: 0 });

  for (const value of [large(1), large(2, 1)]) {
    expect(await put(value)).toMatchObject({ status: 201, wire: "http" });
    await shows(value);
  }

  // A client that could not read the download's ETag would have had to subscribe again.
  expect(await page.evaluate(() => sent.filter(({ method }) => method === "SNAPSHOT").length)).toBe(1);

  const get = (options) => page.evaluate(([path, options]) => client.fetch(path, undefined, options), [path, options]);
  const { wire, data, headers } = await get();
  expect({ wire, data }).toEqual({ wire: "http", data: large(2, 1) });
  expect(await get({ use: "http", headers: { "if-none-match": headers.etag } })).toMatchObject({ status: 304 });

  const keyed = await page.evaluate(async () => {
    const options = { use: "http", headers: { "idempotency-key": crypto.randomUUID() } };
    await client.fetch("echo", 1, options);
    return client.fetch("echo", 1, options);
  });
  expect(keyed.headers["idempotency-status"]).toBe("replayed");
}
