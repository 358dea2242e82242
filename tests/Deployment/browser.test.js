import { beforeAll, describe, expect, test } from "vitest";
import { eventually } from "../ClientJs/support/client.js";
import { startNginx } from "./support/nginx.js";
import { startNode } from "./support/nodes.js";
import { expectBothWiresToWork, startSite, useChromium, where } from "./support/pages.js";

const openPage = useChromium();

// Every origin here is a port of one host, so the browser attaches the cookie whichever page asks.
describe("with a cookie and a listed origin", () => {
  let node, listed, cookie;
  beforeAll(async () => {
    listed = await startSite();
    node = await startNode({ Origin: listed });
    cookie = { cookieFrom: `${node.origin}/cookie/ann`, credentials: "include" };
  });

  test("a page from the same origin is signed in on both wires", async () => {
    const page = await openPage(node.origin, "/api", { cookieFrom: cookie.cookieFrom });
    expect(await where(page, "ws")).toMatchObject({ user: "ann" });
    await expectBothWiresToWork(page, "private/same");
  });

  test("so is one behind nginx, which changes the port and strips a prefix", async () => {
    const { origin } = await startNginx([node], { stripsPrefix: true });
    const page = await openPage(`${origin}/app/`, "/app/api", { cookieFrom: `${origin}/app/cookie/ann` });
    expect(await where(page, "ws")).toMatchObject({ user: "ann", pathBase: "/app" });
    await expectBothWiresToWork(page, "private/proxied");
  });

  test("so is a page from the listed origin", async () => {
    const page = await openPage(listed, node.url, cookie);
    expect(await where(page, "ws")).toMatchObject({ user: "ann" });
    await expectBothWiresToWork(page, "private/listed");
  });

  test("a page from an unlisted origin is refused on both wires", async () => {
    const page = await openPage(await startSite(), node.url, cookie);
    const errors = [];
    page.on("console", (message) => errors.push(message.text()));

    await eventually(() => expect(errors.join()).toMatch(/WebSocket handshake.*403/));
    expect(await page.evaluate(() => [client.state, sent.length])).toEqual(["connecting", 0]);
    await expect(where(page, "http")).rejects.toThrow("Failed to fetch");
  });
});

describe("with any origin allowed", () => {
  let node;
  beforeAll(async () => {
    node = await startNode({ Origin: "*" });
  });

  test("a page with a bearer token is signed in on both wires", async () => {
    const token = await (await fetch(`${node.origin}/token/bob`)).text();
    const page = await openPage(await startSite(), node.url, { token });
    expect(await where(page, "ws")).toMatchObject({ user: "bob" });
    await expectBothWiresToWork(page, "private/bearer");
  });

  test("a visitor's cookie counts only for the application's own pages", async () => {
    const cookie = { cookieFrom: `${node.origin}/cookie/ann` };
    expect(await where(await openPage(node.origin, node.url, cookie), "ws")).toMatchObject({ user: "ann" });
    expect(await where(await openPage(await startSite(), node.url, cookie), "ws")).toMatchObject({ user: null });
  });
});

describe("over TLS", () => {
  test("a page opens a compressed socket on its HTTP/2 connection", async () => {
    const node = await startNode({ Tls: true, "Gateway:DangerousEnableCompression": true });
    const page = await openPage(node.origin, "/api", { cookieFrom: `${node.origin}/cookie/ann` });
    expect(await where(page, "ws")).toMatchObject({ user: "ann", scheme: "https", protocol: "HTTP/2" });
    expect(await page.evaluate(() => sockets[0].extensions)).toContain("permessage-deflate");
    await expectBothWiresToWork(page, "private/secure");
  });
});
