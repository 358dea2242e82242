import { expect, test } from "vitest";
import WebSocket from "ws";
import { resolvePath } from "../../../src/ClientJs/src/common/path.ts";
import { resolveSettings } from "../../../src/ClientJs/src/common/settings.ts";

const base = "https://app.test/app/api/";

test.each([
  ["todos", "todos"],
  ["/todos/7/", "todos/7/"],
  ["//other.test/x", "other.test/x"],
  ["todos:batch", "todos:batch"],
  ["a/../b", "b"],
  ["rooms/#general", "rooms/%23general"],
  ["files/a%2Fb..c", "files/a%2Fb..c"],
  ["go?to=https://other.test/..%2f", "go?to=https://other.test/..%2f"],
])("the name %s is the path %s", (name, path) => {
  expect(resolvePath(base, name)).toBe(path);
});

test.each([
  "..",
  "../admin",
  "a/../../admin",
  "../api-private",
  "%2e%2e/admin",
  ".%2E/admin",
  "..\\admin",
  ".\t./admin",
  "..%2fadmin",
  "a%2F..%2F..%2Fadmin",
  "..%5Cadmin",
  "https://other.test/x",
])("the name %j is refused, as it could leave the prefix", (name) => {
  expect(() => resolvePath(base, name)).toThrow(`Not a name below ${base}`);
});

test("equal queries give one path", () => {
  expect(resolvePath(base, "todos?", { b: [2, 1], a: 1, c: undefined })).toBe("todos?a=1&b=2&b=1");
  expect(resolvePath(base, "todos", new URLSearchParams("a=1&b=2&b=1"))).toBe("todos?a=1&b=2&b=1");
  expect(resolvePath(base, "todos", {})).toBe("todos");
});

test("a query that has no form in a URL is refused", () => {
  for (const query of [7, "a=1", [1]]) expect(() => resolvePath(base, "todos", query)).toThrow("must be an object");
  expect(() => resolvePath(base, "todos", { filter: { a: 1 } })).toThrow("cannot nest objects: filter");
});

test.each([
  ["https://app.test/app/api", "https://app.test/app/api/", "wss://app.test/app/api?hello"],
  ["ws://app.test:81/api/?v=2", "http://app.test:81/api/", "ws://app.test:81/api?v=2&hello"],
  [new URL("wss://app.test"), "https://app.test/", "wss://app.test?hello"],
])("the prefix %s serves both wires", (url, baseUrl, socketUrl) => {
  expect(resolveSettings(url, { WebSocket })).toMatchObject({ baseUrl, socketUrl });
});

test("a prefix of another scheme is refused", () => {
  expect(() => resolveSettings("localhost:5080/api", { WebSocket })).toThrow("Not an http(s) or ws(s) URL");
});
