import { type Client, createClient, onCall, type Rpc, rpc, type Snapshot, stream } from "@twinwire/client";
import { useSnapshot } from "@twinwire/client/react";
import { same } from "./same.js";

declare const name: string;
const client = createClient("/api");

same<Client>()(client);
same<Client>()(client.scope(name));
same<unknown>()(await client.api(name).get({ any: "thing" }));
same<number>()(await client.api(name).post<number>(1));
same<number>()((await client.fetch<number>(name, new FormData(), { method: name })).data);
client.send(name, 1);
client.join(name);
client.onSnapshot<number>(name, new URLSearchParams(), ({ data }) => same<number | undefined>()(data));
client.onSnapshot(name, (_: Snapshot<number>) => {});
client.onEvent(name, (_: number) => {});
onCall(client, name, (body) => same<unknown>()(body));
onCall(client, name, (body: number) => body);
for await (const item of stream(client, name)) same<unknown>()(item);
for await (const item of stream<number>(client, name, {}, { method: name })) same<number>()(item);
same<Rpc>()(rpc(client));
same<number>()(await rpc<{ count(): Promise<number> }>(client).count());

export function useAnything() {
  same<Snapshot>()(useSnapshot(client, name));
  same<Snapshot<number>>()(useSnapshot<number>(client, name, { any: "thing" }));
}
