// The JavaScript half of the chaos run's clients. It reads their plans, and then commands, as lines on standard input.
import { readFileSync } from "node:fs";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";
import { runInThisContext } from "node:vm";
import WebSocket from "ws";

// The very script that the gateway serves to browsers.
runInThisContext(readFileSync(new URL("../../dist/twinwire.js", import.meta.url), "utf8"));
const { createClient, OutcomeUnknownError, TimeoutError } = globalThis.Twinwire;

function start(plan) {
  const client = createClient(plan.url, { WebSocket });
  const view = { watch: plan.watch, backwards: 0 };
  client.onSnapshot(plan.watch, ({ data, stale }) => {
    if (view.value && !(data?.count >= view.value.count)) view.backwards++;
    Object.assign(view, { value: data, stale });
  });
  client.onSnapshot("online", ({ data }) => {
    view.online = data;
  });
  return { plan, client, view };
}

async function write(client, name, { bucket, byHttp }) {
  try {
    const { data, headers } = await client.fetch(`buckets/${bucket}`, { name }, { use: byHttp ? "http" : undefined });
    return { name, outcome: "acknowledged", id: data, resent: "idempotency-status" in headers };
  } catch (error) {
    const unknown = error instanceof OutcomeUnknownError || error instanceof TimeoutError;
    return { name, outcome: unknown ? "unknown" : String(error) };
  }
}

async function writeAll({ plan, client }) {
  await client.join("room", undefined, { timeoutMs: 120_000 });
  const results = [];
  for (const planned of plan.writes) {
    await pause(planned.pauseMs);
    results.push(await write(client, `${plan.name}-${results.length}`, planned));
  }
  return results;
}

let members;
for await (const line of createInterface({ input: process.stdin })) {
  if (!members) members = JSON.parse(line).map(start);
  else if (line === "write") console.log(JSON.stringify((await Promise.all(members.map(writeAll))).flat()));
  else console.log(JSON.stringify(members.map(({ view }) => view)));
}
for (const { client } of members) client.close();
