import { createClient, onCall, stream } from "@twinwire/client";
import type { paths } from "./board.paths.js";
import { same } from "./same.js";

interface Chat {
  events: { "chat/message": { text: string }; tick: number; [room: `rooms/${string}/left`]: boolean };
  handlers: {
    [room: `rooms/${string}/vote`]: () => number;
    confirm(question: string): boolean;
    "chat/draft"(): Promise<string>;
  };
}

declare const room: string;
const client = createClient<paths, Chat>("/api");

client.onEvent("tick", (body) => same<number>()(body));
client.onEvent(`rooms/${room}/left`, (body) => same<boolean>()(body));
client.scope("chat").onEvent("message", (body) => same<{ text: string }>()(body));
// @ts-expect-error: "chat/message"
client.onEvent("tock", () => {});
// @ts-expect-error: parameter of type '"message"'
client.scope("chat").onEvent("tick", () => {});
// @ts-expect-error: 'number' is not assignable to type 'string'
client.onEvent("tick", (_: string) => {});

onCall(client, "confirm", (question, { signal }) => {
  same<string>()(question);
  return signal.aborted;
});
onCall(client, `rooms/${room}/vote`, () => 1);
onCall(client, "confirm", async () => true);
onCall(client.scope("chat"), "draft", () => "Hello", { method: "GET" });
// @ts-expect-error: "confirm"
onCall(client, "deny", () => true);
// @ts-expect-error: 'string' is not assignable to type 'boolean
onCall(client, "confirm", () => "yes");

// What is not typed stays open.
const mapsOnly = createClient<unknown, Chat>("/api");
same<number>()(await mapsOnly.api("anything").get<number>());
for await (const line of stream<string>(mapsOnly.scope("chat"), "log")) same<string>()(line);
// @ts-expect-error: parameter of type '"message"'
mapsOnly.scope("chat").onEvent("tick", () => {});

const pathsOnly = createClient<paths>("/api");
pathsOnly.onEvent<string>("anything", (body) => same<string>()(body));
onCall<number>(pathsOnly, "anything", (body) => same<number>()(body));
