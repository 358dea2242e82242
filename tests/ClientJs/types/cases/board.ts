import { type Client, createClient, type GatewayResponse, rpc, type Snapshot, stream } from "@twinwire/client";
import { useSnapshot } from "@twinwire/client/react";
import type { components, paths } from "./board.paths.js";
import { same } from "./same.js";

type Todo = components["schemas"]["Todo"];
declare const id: number;
declare const text: string;
declare const anything: ReturnType<typeof JSON.parse>;
const client: Client<paths> = createClient<paths>("/api");

// @ts-expect-error: Expected 2 arguments
same<Todo>()(anything);

same<Todo[]>()(await client.api("todos").get());
same<Todo[]>()(await client.api("/todos/").get({ done: false }, { use: "http" }));
same<Todo>()(await client.api("todos").post({ title: "Tea" }));
same<Todo>()(await client.api("todos/7").patch({ done: true }));
same<Todo>()(await client.api(`todos/${id}`).put({ title: "Tea" }));
same<undefined>()(await client.api(`todos/${id}`).delete());
same<string>()((await client.api(`todos/${id}/note`).get()).text);
// @ts-expect-error: No path of the API matches 'todo'
client.api("todo");
// @ts-expect-error: No path of the API matches 'api/todos'
client.api("/api/todos");
// @ts-expect-error: No path of the API matches 'todos/seven'
client.api("todos/seven");
// @ts-expect-error: No path of the API matches 'todos/${string}'
client.api(`todos/${text}`);
// @ts-expect-error: "todos/{id}"
client.api(text);
// @ts-expect-error: Property 'put' does not exist
client.api("todos").put({});
// @ts-expect-error: Expected 1-2 arguments
client.api("todos").post();
// @ts-expect-error: Type 'number' is not assignable to type 'string'
client.api("todos").post({ title: 7 });
// @ts-expect-error: 'finished' does not exist
client.api("todos").get({ finished: true });

same<GatewayResponse<Todo[]>>()(await client.fetch("todos"));
same<GatewayResponse<Todo[]>>()(await client.fetch("todos", undefined, { use: "ws" }));
same<GatewayResponse<Todo[]>>()(await client.fetch("todos", { done: true }, { method: "GET" }));
same<GatewayResponse<Todo>>()(await client.fetch("todos", { title: "Tea" }));
same<GatewayResponse<Todo>>()(await client.fetch(`todos/${id}`, { done: true }, { method: "patch" }));
same<GatewayResponse<undefined>>()(await client.fetch("todos/7", undefined, { method: "DELETE" }));
// @ts-expect-error: 'exports' has no GET
client.fetch("exports");
// @ts-expect-error: 'stats' has no POST
client.fetch("stats", {});
// @ts-expect-error: 'todos' has no PUT
client.fetch("todos", {}, { method: "PUT" });
// @ts-expect-error: 'colour' does not exist
client.fetch("todos", { title: "Tea", colour: "red" });
// @ts-expect-error: 'undefined' is not assignable
client.fetch("todos", undefined, { method: "POST" });

same<GatewayResponse<Todo>>()(await client.fetch("todos", anything));
same<GatewayResponse<unknown>>()(await client.fetch<string>("todos"));
same<Todo>()(await client.api("todos/7").get({}, { use: "http" }));

// A choice of names or methods is right only if each is.
same<Todo>()((await client.fetch("todos/7", { title: "Tea" }, { method: id ? "PUT" : "PATCH" })).data);
client.api(id ? "todos" : "online").post({ title: "Tea", name: "Ann" });
// @ts-expect-error: 'name' is missing
client.api(id ? "todos" : "online").post({ title: "Tea" });
// @ts-expect-error: 'title' is missing
client.fetch("todos/7", { done: true }, { method: id ? "PUT" : "PATCH" });
// @ts-expect-error: type '"'todos' has no PUT"'
client.fetch("todos", { title: "Tea" }, { method: id ? "POST" : "PUT" });
// @ts-expect-error: type '"'exports/7' is not a live endpoint"'
client.onSnapshot(id ? "todos" : "exports/7", () => {});

client.send("todos", { title: "Tea" });
client.send("exports");
client.send("todos/7", undefined, { method: "DELETE" });
same<() => void>()(await client.join("online", { name: "Ann" }, { onError: (error) => same<Error>()(error) }));
// @ts-expect-error: POST 'todos' needs a body
client.send("todos");
// @ts-expect-error: 'title' is missing
client.send("todos", {});
// @ts-expect-error: 'nick' does not exist
client.join("online", { nick: "Ann" });

client.onSnapshot("todos", (snapshot) => same<Snapshot<Todo[]>>()(snapshot));
client.onSnapshot("todos", { done: false }, ({ data }) => same<Todo[] | undefined>()(data));
client.onSnapshot(`todos/${id}`, ({ last }) => same<Todo | undefined>()(last));
// @ts-expect-error: 'exports/7' is not a live endpoint
client.onSnapshot("exports/7", () => {});
// @ts-expect-error: Type 'string' is not assignable to type 'boolean
client.onSnapshot("todos", { done: "no" }, () => {});
// @ts-expect-error: is not assignable to parameter of type 'SnapshotListener
client.onSnapshot("todos", (_: Snapshot<string>) => {});

for await (const todo of stream(client, "todos")) same<Todo>()(todo);
for await (const todo of stream(client, "todos", { done: true }, { method: "GET" })) same<Todo>()(todo);
for await (const todo of stream(client, `todos/${id}`)) same<Todo>()(todo);
// @ts-expect-error: No path of the API matches 'log'
stream(client, "log");
// @ts-expect-error: 'done' does not exist
stream(client, "todos", { done: true });

same<Todo>()(await rpc(client).todos({ title: "Tea" }));
// @ts-expect-error: Property 'todo' does not exist
rpc(client).todo({ title: "Tea" });
// @ts-expect-error: not callable
rpc(client).stats();

const one = client.scope("todos").scope(`${id}`);
same<Todo>()(await one.api("").get());
same<string>()((await one.fetch("note")).data.text);
// @ts-expect-error: No path of the API matches 'todos/${number}/stats'
one.api("stats");

export function useBoard(selected?: number) {
  same<Snapshot<Todo[]>>()(useSnapshot(client, "todos", { done: false }));
  same<Snapshot<Todo>>()(useSnapshot(client, selected !== undefined && `todos/${selected}`));
  same<Snapshot<Todo>>()(useSnapshot(selected ? client : null, selected ? `todos/${selected}` : null));
  same<string | undefined>()(useSnapshot(one, "note").data?.text);
  // @ts-expect-error: No path of the API matches 'todo'
  useSnapshot(client, "todo");
  // @ts-expect-error: 'finished' does not exist
  useSnapshot(client, "todos", { finished: true });
  // @ts-expect-error: is not assignable to parameter
  useSnapshot<string>(client, "todos");
}
