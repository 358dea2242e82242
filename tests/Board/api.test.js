import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { inRepository, startBoard } from "./support/board.js";

let board;
beforeAll(async () => {
  board = await startBoard();
});
afterAll(() => board?.stop());

test("openapi/board.json is the document that the sample generates", async () => {
  const stored = await readFile(inRepository("openapi/board.json"), "utf8");

  expect(stored, 'openapi/board.json is out of date. Run "npm run openapi".').toBe(await board.document());
});

test("openapi/board.json passes Redocly's lint", async () => {
  const cli = inRepository("node_modules/@redocly/cli/bin/cli.js");
  const env = { ...process.env, REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" };

  const { stdout } = await promisify(execFile)(process.execPath, [cli, "lint", "openapi/board.json", "--format=json"], {
    cwd: inRepository(""),
    env,
  }).catch((failure) => (failure.stdout ? failure : Promise.reject(failure)));

  expect(JSON.parse(stdout).problems).toEqual([]);
});

test("it prints its addresses and nothing else", () => {
  const socket = board.url.replace("http", "ws");

  expect(board.output.match(/\S+/g).join(" ")).toBe(
    `Board ${board.url}/ Swagger UI ${board.url}/swagger Socket ${socket}/api`,
  );
});

test("tasks are added, changed, filtered, counted and deleted", async () => {
  const { status, location, data: milk } = await board.call("POST", "todos", { title: " Milk " });
  const tea = await board.add("Tea");
  expect([status, location]).toEqual([201, `/api/todos/${milk.id}`]);

  await board.call("PATCH", `todos/${milk.id}`, { done: true });
  await board.call("PUT", `todos/${tea.id}`, { title: "Green tea", done: false });
  await board.call("PUT", `todos/${tea.id}/note`, { text: "Loose" });

  expect((await board.call("GET", "todos?done=true")).data).toEqual([{ ...milk, title: "Milk", done: true }]);
  expect((await board.call("GET", "todos?done=false")).data).toEqual([{ ...tea, title: "Green tea", hasNote: true }]);
  expect((await board.call("GET", "stats")).data).toEqual({ total: 2, open: 1, done: 1 });
  expect((await board.call("DELETE", `todos/${tea.id}`)).status).toBe(204);
  expect((await board.call("GET", `todos/${tea.id}/note`)).status).toBe(404);
});

test.each([
  ["POST", "todos", {}, "title"],
  ["POST", "todos", { title: "x".repeat(201) }, "title"],
  ["PATCH", "todos/1", { title: " " }, "title"],
  ["PUT", "todos/1", { done: true }, "title"],
  ["PUT", "todos/1/note", {}, "text"],
])("%s %s refuses a bad body (%#)", async (method, path, body, field) => {
  const { status, data } = await board.call(method, path, body);

  expect([status, Object.keys(data.errors)]).toEqual([400, [field]]);
});

test.each([
  ["GET", "todos/999"],
  ["PATCH", "todos/999", { done: true }],
  ["DELETE", "todos/999"],
  ["PUT", "todos/999/note", { text: "" }],
])("%s %s is a 404 problem", async (method, path, body) => {
  expect(await board.call(method, path, body)).toMatchObject({ status: 404, data: { status: 404 } });
});
