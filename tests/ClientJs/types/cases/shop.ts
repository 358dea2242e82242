import { createClient, rpc } from "@twinwire/client";
import type { paths as plainPaths } from "./plain.paths.js";
import { same } from "./same.js";
import type { components, paths } from "./shop.paths.js";

type Order = components["schemas"]["Order"];
declare const id: number;
declare const text: string;
declare const period: "q1" | "q2";
const client = createClient<paths>("/api/v1");

// A literal segment wins over a number, and that over any text. A literal that leads nowhere gives way.
same<{ latest: boolean }>()(await client.api("orders/latest").get());
same<Order>()(await client.api("orders/7").get());
same<{ code: string }>()(await client.api("orders/abc").get());
same<{ code: string }>()(await client.api(`orders/${encodeURIComponent(text)}`).get());
same<string[]>()(await client.api("orders/latest/lines").get());
same<string[]>()(await client.api(`orders/${id}/lines`).get());
same<string>()(await client.api(`reports/${period}/${id}.csv`).get());
// @ts-expect-error: No path of the API matches 'reports/q5/2026.csv'
client.api("reports/q5/2026.csv");
// @ts-expect-error: No path of the API matches 'reports/q1/2026.pdf'
client.api("reports/q1/2026.pdf");
// @ts-expect-error: No path of the API matches 'orders/{code}'
client.api("orders/{code}");
// @ts-expect-error: No path of the API matches 'health'
client.api("health");
// @ts-expect-error: No path of the API matches 'nowhere'
client.api(id ? "orders" : "nowhere");

client.api("orders").get({ state: "open", tags: ["a", "b"] as const, since: new Date() });
client.api("orders").get({ state: null });
client.api("search").get({ q: "tea" });
client.api("search?q=tea").get({ page: 2 });
client.api(`search?q=${text}&page=${id}`).get();
client.api(`search?${new URLSearchParams({ q: "tea" })}`).get();
client.api("orders/7").delete({ reason: "Late" });
client.api("orders?dryRun=true").post({ item: "tea" });
client.api(`orders/7/refund?cents=${id}`).post();
// @ts-expect-error: Type '"lost"' is not assignable
client.api("orders").get({ state: "lost" });
// @ts-expect-error: 'q' is missing
client.api("search").get({ page: 2 });
// @ts-expect-error: GET 'search' needs a query
client.onSnapshot("search", () => {});
// @ts-expect-error: GET does not take 'page=two' in its query
client.fetch("search?q=tea&page=two");
// @ts-expect-error: GET does not take 'q=tea' in its query
client.fetch("orders/7?q=tea");
// @ts-expect-error: POST does not take 'state=open' in its query
client.api("orders?state=open").post({ item: "tea" });
// @ts-expect-error: The name needs '?cents='
client.send("orders/7/refund");
// @ts-expect-error: Type 'number' is not assignable to type 'never'
client.api("orders/7").get({ page: 2 });

same<Order | undefined>()((await client.fetch("orders", { item: "tea" })).data);
same<Order>()(await client.api("controller").post({ item: "milk", note: "Cold" }));
same<boolean>()(await client.api("orders/7/pay").post());
same<boolean>()(await client.api("orders/7/pay").post({ tip: 1 }));
client.fetch("orders/7/pay", id ? { tip: 1 } : undefined, { method: "POST" });
// @ts-expect-error: 'orders/7/pay' has no GET
client.fetch("orders/7/pay", id ? { tip: 1 } : undefined);
same<Uint8Array>()(await client.api("logo").get());
same<unknown>()(await client.api("logo").put(new Uint8Array()));
client.api("logo").post(new FormData());
// @ts-expect-error: 'file' does not exist in type 'FormData'
client.api("logo").post({ file: "" });
// @ts-expect-error: Type '"coffee"' is not assignable
client.fetch("orders", { item: "coffee" });

same<boolean>()(await rpc(client).orders[id].pay({ tip: 1 }));
same<boolean>()(await rpc(client.scope("orders/7")).pay());
// @ts-expect-error: Type 'string' is not assignable to type 'number'
rpc(client).orders[7].pay({ tip: "1" });

const above = createClient<paths, { prefix: "/api" }>("/api");
same<Order[]>()(await above.api("v1/orders").get());
// @ts-expect-error: No path of the API matches 'orders'
above.api("orders");

const plain = createClient<plainPaths>("/");
plain.onSnapshot("posts", ({ data }) => same<string[] | undefined>()(data));
same<string>()(await plain.api("posts/1").get());
