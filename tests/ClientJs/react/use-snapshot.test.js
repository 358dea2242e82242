// React's development build, in Chromium, against a real server.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { eventually, newKey } from "../support/client.js";
import { useServer } from "../support/server.js";

const near = (path) => fileURLToPath(new URL(path, import.meta.url));
const server = useServer();
let browser;
let page;
let onServer;
const complaints = [];

async function bundle(entry) {
  const { outputFiles } = await build({
    entryPoints: [near(entry)],
    bundle: true,
    format: "esm",
    jsx: "automatic",
    write: false,
  });
  return outputFiles[0].text;
}

beforeAll(async () => {
  onServer = await import(`data:text/javascript;base64,${Buffer.from(await bundle("server.js")).toString("base64")}`);
  browser = await launchBrowser();
  page = await browser.newPage();
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (line) => /error|warning/.test(line.type()) && line.args().length && complaints.push(line.text()));
  await page.goto(server.origin);
  await page.addScriptTag({ content: await bundle("page.js"), type: "module" });
  await page.waitForFunction(() => window.begin);
});
afterAll(() => browser?.close());

beforeEach(() => page.evaluate(() => begin()));

// Any warning of React's, such as one for a hydration mismatch, fails the test.
afterEach(async () => {
  await page.evaluate(() => end());
  expect(complaints.splice(0)).toEqual([]);
});

/** Resolves to the text of that very commit. */
const render = (watchers) => page.evaluate((each) => show(each), watchers);
const texts = () => page.evaluate(() => [...document.querySelectorAll("p")].map((p) => p.textContent));
const shows = (...expected) => eventually(async () => expect(await texts()).toEqual(expected));
const sent = () => page.evaluate(() => traffic);

async function stored(value) {
  const key = newKey();
  await server.put(key, value);
  return { key, name: `values/${key}` };
}

const serverHolds = (count) => eventually(async () => expect(await server.request("GET", "subscriptions")).toBe(count));

test("two components under StrictMode share one socket and subscription, the survivor updates, and none is left", async () => {
  const { key, name } = await stored(1);
  await render({ a: { name }, b: { name } });
  await shows("1", "1");
  await serverHolds(1);

  await render({ b: { name } });
  await server.put(key, 2);
  await shows("2");
  expect(await sent()).toEqual({ sockets: 1, subscribed: [`${name}?tags=a`], cancelled: 0 });

  await render({});
  await serverHolds(0);
  expect(await sent()).toMatchObject({ sockets: 1, cancelled: 1 });
});

test("an inline query or scope subscribes once, and a later component has the value at its first render", async () => {
  const { key, name } = await stored(1);
  await render({ a: { scope: "values", name: key } });
  await shows("1");
  expect(await render({ a: { scope: "values", name: key }, b: { name } })).toBe("11");
  expect(await render({ c: { name } })).toBe("1");
  await server.put(key, 2);
  await shows("2");
  expect((await sent()).subscribed).toHaveLength(1);
});

test("a changed name or query never shows the old value, and null or false switches the hook off", async () => {
  const [one, two] = await Promise.all([stored(1), stored(2)]);
  await render({ a: { name: one.name } });
  await shows("1");

  for (const props of [{ name: two.name }, { name: two.name, page: 2 }]) {
    expect(await render({ a: props })).toBe("nothing stale");
    await shows("2");
  }
  expect(await page.evaluate(() => renders)).not.toContainEqual({ id: "a", name: two.name, data: 1 });

  expect(await render({ a: { name: null }, b: { name: false } })).toBe("nothing stalenothing stale");
  await serverHolds(0);
  expect(await sent()).toMatchObject({ subscribed: { length: 3 }, cancelled: 3 });
});

test("the server renders no value, and hydration matches it even where the page already holds one", async () => {
  const { name } = await stored(1);
  const html = onServer.render(null, { b: { name } });
  expect(html).toBe('<p id="b">nothing stale</p>');

  await render({ a: { name } });
  await shows("1");
  await page.evaluate((args) => hydrate(...args), [html, { b: { name } }]);
  await shows("1", "1");
});

test("a reset takes the last user's value away, even while a new component is asking for it again", async () => {
  const watcher = { name: "values/mine/once" };
  await render({ a: watcher });
  await shows('{"key":"mine"} ended');

  const text = await page.evaluate(
    async (watchers) => {
      show(watchers);
      resetClient();
      // Long enough for listeners to be called, and too short for the server to answer.
      for (let turn = 0; turn < 100; turn++) await undefined;
      return document.body.textContent;
    },
    { a: watcher, b: watcher },
  );
  expect(text).toBe("nothing stalenothing stale");
  await shows('{"key":"mine"} ended', '{"key":"mine"} ended');
});

test("a new component asks again for what was refused, and a closed client does not break rendering", async () => {
  const { key, name } = await stored(1);
  await server.request("PUT", `${name}?status=403`, "1");
  await render({ a: { name } });
  await shows("nothing stale ended");
  await server.put(key, 2);
  await render({ a: { name }, b: { name } });
  await shows("2", "2");

  await page.evaluate(() => closeClient());
  expect(await render({ a: { name }, c: { name: "viewer" } })).toBe("2nothing stale");
});
