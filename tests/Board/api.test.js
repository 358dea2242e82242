import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { DOCUMENTS, inRepository, startBoard } from "./support/board.js";

let board;
beforeAll(async () => {
  board = await startBoard();
});
afterAll(() => board?.stop());

test.each(DOCUMENTS)("%s is the document that the sample generates", async (path, file) => {
  const stored = await readFile(inRepository(path), "utf8");

  expect(stored, `${path} is out of date. Run "npm run openapi".`).toBe(await board.document(file));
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

test("going online needs the socket", async () => {
  const refusal = await board.call("POST", "online", { name: "Ada" });

  expect([refusal.status, refusal.data.code]).toEqual([400, "socket_required"]);
  expect((await board.call("GET", "online")).data).toEqual([]);
});

test("in an export, no title or note becomes a formula or breaks its row", async () => {
  await board.clear();
  const rows = [
    ["Tea, milk; 1+1=2 ☕", "", '"Tea, milk; 1+1=2 ☕","no",""'],
    ['a","b', 'x"\r\n"y', '"a"",""b","no","x""\r\n""y"'],
    ["Two\nlines", "\t =1+1", `"Two\nlines","no","'\t =1+1"`],
    ...[..."=+-@＝"].map((sign) => [`${sign}A1`, `${sign}A2`, `"'${sign}A1","no","'${sign}A2"`]),
  ];
  for (const [title, note] of rows) await board.addWithNote(title, note);

  const { status, location, data } = await board.call("POST", "exports");
  const file = await fetch(board.url + location);

  expect([status, data]).toEqual([201, { url: location, tasks: rows.length }]);
  expect(file.headers.get("content-type")).toBe("text/csv; charset=utf-8");
  expect(Buffer.from(await file.arrayBuffer()).toString()).toBe(
    `\uFEFF"Title","Done","Note"\r\n${rows.map((row) => `${row[2]}\r\n`).join("")}`,
  );
});

test("only the ten latest exports are kept", async () => {
  const first = await board.call("POST", "exports");
  const later = await Promise.all(Array.from({ length: 12 }, () => board.call("POST", "exports")));

  const statuses = await Promise.all(
    [first, ...later].map(async (made) => (await fetch(board.url + made.location)).status),
  );

  expect([statuses[0], statuses.filter((status) => status === 200).length]).toEqual([404, 10]);
});
