import { expect, test } from "vitest";
import { onCall, rpc, stream } from "../../src/ClientJs/src/index.ts";
import { connect, drained, eventually, failure, hear, idOf, newKey, watch } from "./support/client.js";
import { useServer } from "./support/server.js";

const server = useServer();

test("a scope's calls, snapshots, joins and streams are below its prefix, on the one socket", async () => {
  const [client, key] = [await connect(server), newKey()];
  const values = client.scope("/values/");
  const watcher = watch(values, key);
  await values.api(`/${key}`).put(7);
  expect(watcher.now.data).toBe(7);
  await client.scope("rooms").join(key);
  expect(await server.count(`joins-${key}`)).toBe(1);
  await client.scope("counts").send(key);
  await server.counted(key, 1);
  expect((await stream(client.scope("streams"), `${key}?count=1`).next()).value).toBe(1);
  expect(await client.scope("").scope("describe").scope("a b").api("c").get()).toMatchObject({ rest: "a b/c" });
  expect([values.state, client.connections.length, client.requests]).toEqual(["connected", 1, []]);
});

test("a scope's event and handler names have its prefix, as plain text", async () => {
  const client = await connect(server);
  const scope = client.scope("chat").scope("café");
  const heard = hear(scope, "message");
  onCall(scope, "confirm", () => true);
  for (const name of ["message", "chat/café/message"]) await server.emit({ name, body: name });
  await drained(client);
  expect(heard).toEqual(["chat/café/message"]);
  expect(await server.call({ connection: idOf(client), name: "chat/café/confirm" })).toMatchObject([{ value: true }]);
  expect(await server.call({ connection: idOf(client), name: "confirm" })).toMatchObject([{ status: 404 }]);
});

test("no name leads out of a scope", async () => {
  const scope = (await connect(server)).scope("values");
  expect(await failure(scope.fetch("../me"))).toBeInstanceOf(TypeError);
  expect(() => scope.onSnapshot("../viewer", () => {})).toThrow("Not a name below");
  expect(() => scope.scope("..")).toThrow("Not a name below");
});

test("rpc posts to the path of its properties, below a scope too", async () => {
  const client = await connect(server);
  expect(await rpc(client).echo({ a: 1 })).toEqual({ a: 1 });
  expect(await rpc(client).describe.todos.name["a?b"]()).toMatchObject({ method: "POST", rest: "todos/name/a?b" });
  expect(await rpc(client.scope("describe")).create(1, { use: "http" })).toMatchObject({ rest: "create", length: 1 });
  await eventually(() => expect(client.requests).toHaveLength(1));
});

test("rpc is not mistaken for a promise, and looking at it makes no call", async () => {
  const client = await connect(server);
  const { todos } = rpc(client);
  expect((await todos) === todos).toBe(true);
  expect(JSON.stringify({ todos })).toBe("{}");
  expect(() => `${todos}`).toThrow(TypeError);
  await drained(client);
  expect(client.sent.filter(({ method }) => method === "POST")).toEqual([]);
});
