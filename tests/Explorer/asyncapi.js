import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { inRepository } from "../Board/support/board.js";
import { connect, faultsIn, readDocument } from "./support/asyncapi.js";
import { facade, linesOf, putNote, shop } from "./support/server.js";

const ORDER = { number: 1, payment: { $type: "card", holder: "Ada" } };

async function load() {
  const document = await (await fetch(`${shop}/swagger/v1/asyncapi.json`)).json();
  return { ...document, kindsOf: readDocument(document), socket: await connect(document.servers.api) };
}

test.each([
  ["the sample", () => readFile(inRepository("openapi/board.asyncapi.json"), "utf8")],
  ["two gateways", async () => (await fetch(`${shop}/swagger/v1/asyncapi.json`)).text()],
  ["a gateway at the root", async () => (await fetch(`${facade}/_gateway/swagger/v1/asyncapi.json`)).text()],
])("the AsyncAPI parser accepts the document of %s", async (_, read) => {
  expect(await faultsIn(await read())).toEqual([]);
});

test("the parser does refuse a faulty document", async () => {
  expect(await faultsIn('{"asyncapi":"3.0.0","info":{"version":"1"}}')).toEqual([expect.stringContaining("title")]);
});

test("each real frame is exactly one of the protocol's messages, and each of those occurs", async () => {
  const { operations, kindsOf, socket } = await load();
  const { send, next } = socket;
  const lines = linesOf(5, "a");
  const exchange = (message, answer) => next(send(message) ?? answer);

  await exchange({ type: "hello", accept: ["batch", "patch", "fetch"], params: { app: "1" } }, { type: "welcome" });
  await exchange({ type: "auth", token: "bad" }, { type: "auth", status: 401 });
  await exchange({ type: "auth", token: "ada" }, { type: "auth", status: 200 });
  await exchange({ type: "ping" }, { type: "pong" });
  await exchange({ id: 1, method: "SNAPSHOT", path: "notes/frames" }, { id: 1, status: 404 });
  await putNote("frames", lines);
  const { etag } = await next({ id: 1, status: 200 });
  await exchange({ id: "two", method: "SNAPSHOT", path: "notes/frames", etag }, { id: "two", status: 304 });
  await exchange({ id: 3, method: "PUT", path: "notes/frames", body: { lines: [...lines, "More"] } }, { id: 3 });
  send({ type: "cancel", id: "two" });
  await putNote("frames", linesOf(150, "b"));
  await next({ id: 1, fetch: true });
  await exchange({ id: 4, method: "GET", path: "notes/frames" }, { id: 4, fetch: true });
  await putNote("frames", [], { status: 503 });
  await next({ id: 1, stale: true });
  await putNote("frames", [], { status: 403 });
  await next({ id: 1, type: "end" });
  await exchange({ type: "sync", id: 5 }, { id: 5 });
  await exchange({ id: 6, method: "GET", path: "count", stream: 1 }, { type: "item" });
  await exchange({ type: "credit", id: 6, count: 5 }, { id: 6, status: 200 });
  await exchange({ id: 7, method: "POST", path: "echo", body: ORDER }, { id: 7, encoding: "text" });
  await exchange({ id: 8, method: "GET", path: "me", headers: { "x-other": "1" } }, { id: 8, retry: "http" });
  const { id } = await exchange({ id: 9, method: "POST", path: "door" }, { path: "confirm" });
  await exchange({ id, status: 200, body: true }, { id: 9, status: 200 });
  socket.sendText("not JSON");
  await next({ type: "error" });
  await exchange({ method: "DELETE", path: "door" }, { type: "bye" });

  // Whether messages share a frame depends on timing, and the server cancels only a call that goes unanswered.
  const received = [...socket.frames, ...socket.frames.flat(), socket.frames.flat(), { type: "cancel", id }];
  for (const [operation, frames] of [
    [operations.fromClient, socket.sent],
    [operations.toClient, received],
  ]) {
    expect(frames.filter((frame) => kindsOf(operation, frame).length !== 1)).toEqual([]);
    const seen = new Set(frames.flatMap((frame) => kindsOf(operation, frame)));
    expect(seen).toEqual(new Set(operation.messages.map(({ $ref }) => $ref.split("/").at(-1))));
  }
});

test("a live endpoint has its server, parameters and value", async () => {
  const { channels, operations, servers, kindsOf, socket } = await load();
  const subscribe = { id: 1, method: "SNAPSHOT", path: "notes/typed?skip=1" };
  await putNote("typed", ["one", "two"]);
  socket.send(subscribe);
  const value = await socket.next({ id: 1 });

  const notes = operations.getNotesByName;
  expect(notes.summary).toBe("Read a note");
  expect(kindsOf(notes, subscribe)).toEqual(["subscribe"]);
  expect(kindsOf(notes, { ...subscribe, path: "orders" })).toEqual([]);
  expect(kindsOf(notes.reply, value)).toEqual(["value"]);
  expect(kindsOf(notes.reply, { ...value, body: [2] })).toEqual([]);
  expect(channels.getNotesByName.messages.subscribe["x-twinwire-parameters"]).toMatchObject([
    { name: "name", in: "path", required: true, schema: { type: "string" } },
    { name: "skip", in: "query", required: false, schema: { type: "integer" } },
  ]);
  expect(channels.getWhere.servers).toEqual([{ $ref: "#/servers/api-inner" }]);
  expect(servers["api-inner"].pathname).toBe("/shop/api/inner");
  expect(operations.getMe.description).toContain("credentials");
  expect(Object.keys(channels)).not.toContain("getCount");
});

test("declared events, outcomes and values fit their schemas, with nulls, recursion and derived types", async () => {
  const { operations, kindsOf, socket } = await load();
  socket.send({ id: 1, method: "POST", path: "door" });
  socket.send({ id: (await socket.next({ path: "confirm" })).id, status: 200, body: true });
  socket.send({
    id: 2,
    method: "POST",
    path: "orders",
    body: { ...ORDER, urgency: "High", replaces: ORDER, extra: [1] },
  });
  socket.send({ id: 3, method: "POST", path: "orders", body: { number: "many" } });

  for (const [name, wrong] of [
    ["door/chime", { times: 1 }],
    ["orders/placed", { ...ORDER, urgency: "None" }],
    ["orders/failed", { status: "bad" }],
  ]) {
    const [event, operation] = [await socket.next({ name }), operations[name.replace("/", "-")]];
    expect(kindsOf(operation, event), JSON.stringify(event)).toEqual(["event"]);
    expect(kindsOf(operation, { ...event, body: wrong })).toEqual([]);
    expect(kindsOf(operation, { ...event, name: "other" })).toEqual([]);
  }
  socket.send({ id: 4, method: "SNAPSHOT", path: "orders" });
  expect(kindsOf(operations.getOrders.reply, await socket.next({ id: 4, type: "snapshot" }))).toEqual(["value"]);
  expect(await (await fetch(`${shop}/swagger/v1/swagger.json`)).text()).not.toContain("Chime");
});

test("a channel's path fits just the paths that reach its endpoint", async () => {
  const { operations, kindsOf, socket } = await load();
  const paths = ["shelves", "shelves/a", "/shelves/a/b/", "shelves/a?x=1/2", "shelves/a/b/c", "shelves//b"];

  for (const [id, path] of paths.entries()) {
    const subscribe = { id, method: "SNAPSHOT", path };
    socket.send(subscribe);
    const { status } = await socket.next({ id });
    expect(kindsOf(operations.getShelvesByRowByPlace, subscribe), path).toEqual(status === 200 ? ["subscribe"] : []);
  }
});
