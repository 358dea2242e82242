import { expect, test } from "vitest";
import { CancelledError, ConnectionLostError, stream, TimeoutError } from "../../../src/ClientJs/src/index.ts";
import { connect, drained, eventually, failure, newKey, openClient } from "../support/client.js";
import { losslessJson } from "../support/lossless.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";

const server = useServer();

const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const arrived = (client, count) =>
  eventually(() => expect(client.received.filter(({ type }) => type === "item")).toHaveLength(count));

async function collect(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

test.each([0, 1, 32, 1000])("a stream of %i items waits for the socket, and gives them in order", async (count) => {
  const items = stream(openClient(server), `streams/${newKey()}`, { count }, { method: "GET" });
  expect(await collect(items)).toEqual(upTo(count));
});

test("credit flows with a lossless parser too", async () => {
  const items = await collect(stream(openClient(server, { json: losslessJson }), `streams/${newKey()}?count=100`));
  expect(items.map(Number)).toEqual(upTo(100));
});

test("the server runs only as far ahead as the consumer has room for, and leaving the loop cancels it", async () => {
  const [client, name] = [await connect(server), newKey()];
  for await (const number of stream(client, `streams/${name}?count=1000000`)) {
    if (number !== 1 && number !== 16) continue;
    const allowed = number === 1 ? 32 : 48;
    await server.counted(`made-${name}`, allowed + 1);
    await drained(client);
    await arrived(client, allowed);
    if (number === 16) break;
  }
  await server.counted(`ended-${name}`, 1);
  expect(await server.count(`made-${name}`)).toBe(49);
});

test("an error comes after the items before it", async () => {
  const items = [];
  const error = await failure(collect(stream(await connect(server), `streams/${newKey()}?count=5&fails=true`), items));
  expect([items, error]).toMatchObject([upTo(5), { status: 410, code: "gone_for_good" }]);
});

test("a lost connection is an error after the items that arrived, and the stream is not begun again", async () => {
  const [relay, name] = [await startRelay(server), newKey()];
  const client = await connect(relay);
  await server.closeGate(`${name}-4`);
  const items = stream(client, `streams/${name}?count=5`);
  await items.next();
  await arrived(client, 3);
  relay.cut();
  await eventually(() => expect(client.connections).toHaveLength(2));

  const rest = [];
  expect(await failure(collect(items, rest))).toBeInstanceOf(ConnectionLostError);
  expect([rest, await server.count(`made-${name}`)]).toEqual([[2, 3], 3]);
});

test("the timeout bounds only the silence while the consumer waits", async () => {
  const timers = holdTimers();
  const [client, name] = [await connect(server), newKey()];
  const [second, third] = [await server.closeGate(`${name}-2`), await server.closeGate(`${name}-3`)];
  const items = stream(client, `streams/${name}?count=5`, undefined, { timeoutMs: 1000 });
  await items.next();
  timers.jump(5000);

  const next = items.next();
  await drained(client);
  timers.jump(999);
  await second.open();
  expect((await next).value).toBe(2);

  const last = failure(items.next());
  await third.reached();
  timers.jump(1000);
  expect(await last).toBeInstanceOf(TimeoutError);
  await third.cancelled();
});

test.each([
  ["a reset", 3, (client) => client.reset()],
  ["a reset", 100, (client) => client.reset()],
  ["closing", 100, (client) => client.close()],
  ["the signal", 100, (_, controller) => controller.abort()],
])("%s ends a stream of %i items at once, and drops those not yet taken", async (_, count, end) => {
  const [client, name, controller] = [await connect(server), newKey(), new AbortController()];
  const items = stream(client, `streams/${name}?count=${count}`, undefined, { signal: controller.signal });
  await items.next();
  await arrived(client, Math.min(count, 32));
  await drained(client);

  end(client, controller);
  await server.counted(`ended-${name}`, 1);
  expect(await failure(items.next())).toBeInstanceOf(CancelledError);
});

test.each([
  [
    [1, [2]],
    [1, [2]],
  ],
  [{ a: 1 }, [{ a: 1 }]],
  [null, [null]],
  [undefined, []],
])("the ordinary result %j is the items %j", async (body, items) => {
  expect(await collect(stream(await connect(server), "echo", body, { method: "POST" }))).toEqual(items);
});

test("a stream can report progress", async () => {
  const seen = [];
  const options = { onProgress: ({ step }) => seen.push(step) };
  await collect(stream(await connect(server), `exports/${newKey()}?steps=2`, undefined, options), seen);
  expect(seen).toEqual([1, 2, "done"]);
});
