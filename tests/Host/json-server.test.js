import { writeFileSync } from "node:fs";
import { join } from "node:path";
import Ajv from "ajv";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { launchChromium, openTab } from "../Board/support/browser.js";
import { connect, eventually, watch, wires } from "../ClientJs/support/client.js";
import { newFolder } from "../Deployment/support/programs.js";
import { commands, curlWrite, read, startGateway, startJsonServer } from "./support/programs.js";

const secret = "a-secret-for-these-tests";
const routes = [{ path: "todos/1", poll: "50ms" }];
let upstream;
let gateway;
let config;

beforeAll(async () => {
  config = join(await newFolder(), "twinwire.json");
  writeFileSync(config, JSON.stringify({ routes }));
  upstream = await startJsonServer();
  gateway = await startGateway(upstream, ["--config", config], { TWINWIRE_SECRET: secret });
});

const send = (target, method, path, body, headers) =>
  fetch(`${target.url}/${path}`, {
    method,
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  });

test("in Chromium, json-server's page and Swagger UI watch its list and see a curl write appear", async () => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const [context, faults] = [await browser.newContext({ reducedMotion: "reduce" }), []];
  const page = await openTab(context, gateway.url, faults);
  await page.getByText("Milk").waitFor();
  const swagger = await openTab(context, `${gateway.url}/_gateway/swagger`, faults);
  await swagger.locator(".opblock-get .opblock-summary-control").click();
  for (const name of ["Try it out", "Watch"]) await swagger.getByRole("button", { name, exact: true }).click();
  const watched = swagger.locator(".twinwire-value pre");
  await watched.filter({ hasText: "Milk" }).waitFor();

  await curlWrite(gateway, "Tea");

  await page.getByText("Tea").waitFor();
  await watched.filter({ hasText: "Tea" }).waitFor();
  expect(await page.locator("li").allTextContents()).toEqual(["Milk", "Tea"]);
  expect(faults).toEqual([]);
});

test.each(wires)("a write by %s has reached the client's own snapshots when it resolves", async (use) => {
  const client = await connect(gateway);
  const list = watch(client, "todos", { title: use });
  await list.shows({ data: [] });

  const { status, wire, data, headers } = await client.fetch("todos", { title: use }, { use });

  expect({ status, wire, shown: list.now.data }).toEqual({ status: 201, wire: use, shown: [data] });
  expect(headers.location).toBe(`${gateway.url}/todos/${data.id}`);
  const item = watch(client, `todos/${data.id}`);
  await item.shows({ data });
  await client.api(`todos/${data.id}`).delete(undefined, { use });
  expect([item.now.status, list.now.data]).toEqual([404, []]);
});

test("a large value is written and downloaded by HTTP, and then patched on the socket", async () => {
  const client = await connect(gateway);
  const { id } = await client.api("todos").post({ title: "long", text: "é".repeat(200_000) });
  const item = watch(client, `todos/${id}`);
  await item.shows({ data: { title: "long" } });

  await client.api(`todos/${id}`).patch({ title: "longer" });

  expect(item.now.data).toEqual({ id, title: "longer", text: "é".repeat(200_000) });
  expect(client.received.filter((message) => message.patch)).toHaveLength(1);
  expect(client.registrations()).toHaveLength(1);
  await client.api(`todos/${id}`).delete();
});

test("paging links lead to the gateway", async () => {
  const { headers } = await fetch(`${gateway.url}/todos?_page=2&_limit=1`);

  expect(headers.get("link")).toContain(`<${gateway.url}/todos?_page=1&_limit=1>; rel="prev"`);
});

test("a change made behind the gateway arrives by a conditional poll, or by a trigger", async () => {
  const client = await connect(gateway);
  const [polled, announced] = [watch(client, "todos/1"), watch(client, "todos", { id: 1 })];
  await announced.shows({ data: [{ title: "Milk" }] });
  await eventually(() => expect(upstream.output).toMatch(/GET \/todos\/1 \S*304/));

  await send(upstream, "PATCH", "todos/1", { title: "Oat milk" });

  await polled.shows({ data: { title: "Oat milk" } });
  expect(announced.now.data[0].title).toBe("Milk");
  await send(gateway, "POST", "_gateway/trigger", { topic: "todos/1" }, { authorization: `Bearer ${secret}` });
  await announced.shows({ data: [{ title: "Oat milk" }] });
});

test("an edit of the config file applies to a socket that stays open", async () => {
  const client = await connect(gateway);
  const all = watch(client, "db");
  await all.shows({ live: true });

  writeFileSync(config, JSON.stringify({ routes: [...routes, { path: "db", live: false }] }));

  await all.shows({ error: { code: "not_live" } });
  expect(client.connections).toHaveLength(1);
});

test("a watcher keeps its value, marked stale, while json-server is down, and then recovers", async () => {
  const client = await connect(gateway);
  await client.api("todos/1").patch({ title: "Before" });
  const item = watch(client, "todos/1");
  await item.shows({ data: { title: "Before" } });

  await upstream.stop("SIGKILL");
  await item.shows({ data: { title: "Before" }, stale: true });
  upstream = await startJsonServer(upstream.port);

  await item.shows({ data: { title: "Milk" }, stale: false });
});

test("the README shows the same commands, and the documented config fits the served schema", async () => {
  const fits = new Ajv({ allowUnionTypes: true }).compile(
    await (await fetch(`${gateway.url}/_gateway/twinwire.schema.json`)).json(),
  );
  const example = JSON.parse(
    read("docs/host.md")
      .match(/```jsonc\n(.*?)```/s)[1]
      .replace(/ \/\/ .*/g, ""),
  );

  expect(read("README.md")).toContain(commands);
  expect([fits(example), fits({ ...example, pol: "1s" }), fits({ poll: "1" })]).toEqual([true, false, false]);
});

test("SIGTERM ends the command in good order, and it has never printed its secret", async () => {
  await connect(gateway);

  expect(await gateway.stop("SIGTERM")).toEqual([0, null]);
  expect(gateway.output).not.toContain(secret);
});
