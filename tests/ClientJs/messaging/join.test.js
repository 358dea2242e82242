import { expect, test } from "vitest";
import { CancelledError, TimeoutError } from "../../../src/ClientJs/src/index.ts";
import {
  connect,
  drained,
  eventually,
  failure,
  hear,
  loggedErrors,
  newKey,
  openClient,
  reconnect,
  tokenFor,
  watch,
} from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";

const server = useServer();

const joins = (client) => client.sent.filter(({ method, path }) => method === "POST" && path.startsWith("rooms/"));
const refuse = (room, run, status) => server.request("POST", `counts/refuse-${room}-${run}-${status}`);
const hasMembers = (room, count) =>
  eventually(async () => expect(await server.request("GET", `rooms/${room}`)).toHaveLength(count));

async function arrange(options) {
  const relay = await startRelay(server);
  return { relay, room: newKey(), client: await connect(relay, options) };
}

test("a join is made exactly once on each connection, with its first body, until it is undone", async () => {
  const [relay, room, body] = [await startRelay(server), newKey(), { as: "guest" }];
  const client = openClient(relay);
  const heard = hear(client, "news");
  const stop = await client.join(`rooms/${room}`, body);
  body.as = "changed";

  for (const runs of [2, 3]) {
    await reconnect(client, relay);
    await eventually(() => expect(client.received.filter(({ status }) => status === 204)).toHaveLength(runs));
  }
  await server.emit({ name: "news", room, body: 1 });
  await eventually(() => expect(heard).toEqual([1]));
  stop();
  await reconnect(client, relay);
  await drained(client);
  expect(joins(client).map((message) => message.body)).toEqual(Array(3).fill({ as: "guest" }));
  expect(client.requests).toEqual([]);
});

test.each(["onState", "onConnect"])("a join made from %s is not doubled", async (hook) => {
  const client = openClient(server);
  await new Promise((resolve) => {
    const undo = client[hook](() => undo() ?? resolve(client.join(`rooms/${newKey()}`)));
  });
  await drained(client);
  expect(joins(client)).toHaveLength(1);
});

test("a first attempt that is cut off carries on after the reconnect, and holds up no subscription", async () => {
  const { relay, room, client } = await arrange();
  const gate = await server.closeGate(room);
  const joining = client.join(`rooms/${room}`);
  await gate.reached();
  await reconnect(client, relay);
  await gate.reached(2);
  await watch(client, "viewer").shows({ live: true });

  await gate.open();
  expect(await joining).toBeTypeOf("function");
  expect(joins(client)).toHaveLength(2);
});

test.each([403, 503])("a first attempt that gets a %i rejects, and is not repeated", async (status) => {
  const { relay, room, client } = await arrange();
  await refuse(room, 1, status);
  expect(await failure(client.join(`rooms/${room}`))).toMatchObject({ status });
  await reconnect(client, relay);
  await drained(client);
  expect(joins(client)).toHaveLength(1);
});

test("later failures go to the callback, and only passing ones are retried, with backoff", async () => {
  const delays = [];
  const { relay, room, client } = await arrange({ reconnectDelayMs: (attempt) => delays.push(attempt) });
  const errors = [];
  await client.join(`rooms/${room}`, undefined, { onError: ({ status }) => errors.push(status) });
  await Promise.all([refuse(room, 2, 503), refuse(room, 3, 429), refuse(room, 4, 403)]);

  await reconnect(client, relay);
  await eventually(() => expect(errors).toEqual([503, 429, 403]));
  expect(delays.slice(1)).toEqual([0, 1]);
  await hasMembers(room, 0);
  await reconnect(client, relay);
  await hasMembers(room, 1);
  expect(joins(client)).toHaveLength(5);
});

test("a later failure is logged where there is no callback", async () => {
  const logged = loggedErrors();
  const { relay, room, client } = await arrange();
  await client.join(`rooms/${room}`);
  await refuse(room, 2, 403);
  await reconnect(client, relay);
  await eventually(() => expect(logged).toMatchObject([[{ status: 403 }]]));
});

test("the timeout bounds the wait for the first success, and not a later outage", async () => {
  const timers = holdTimers();
  const { relay, room, client } = await arrange();
  await client.join(`rooms/${room}`);
  relay.cut();
  await eventually(() => expect(client.state).toBe("reconnecting"));
  await hasMembers(room, 0);

  const late = failure(client.join(`rooms/${newKey()}`));
  timers.jump(30 * 86_400_000);
  expect(await late).toBeInstanceOf(TimeoutError);
  await hasMembers(room, 1);
  expect(joins(client).map(({ path }) => path)).toEqual(Array(2).fill(`rooms/${room}`));
});

test.each([
  ["a reset", ({ client }) => client.reset()],
  ["another user's token", ({ client }) => client.fetch("private").catch(() => {})],
  [
    "a callback that has no token any more",
    ({ client, signOut }) => signOut() ?? client.fetch("private").catch(() => {}),
  ],
  ["its signal", ({ controller, relay }) => controller.abort() ?? relay.cut()],
])("%s ends a join, made or pending", async (_, end) => {
  let token = tokenFor(newKey());
  const { relay, room, client } = await arrange({ token: () => token });
  const controller = new AbortController();
  await client.join(`rooms/${room}`, undefined, { signal: controller.signal });
  const gate = await server.closeGate();
  const pending = failure(client.join(`rooms/${gate.name}`, undefined, { signal: controller.signal }));
  await gate.reached();

  await server.request("POST", `counts/revoked-${token}`);
  token = tokenFor("bob");
  await end({ client, controller, relay, signOut: () => (token = null) });
  expect(await pending).toBeInstanceOf(CancelledError);
  await eventually(() => expect(client.connections).toHaveLength(2));
  await drained(client);
  expect(joins(client)).toHaveLength(2);
});

test("a join fails with the reason why the client has stopped", async () => {
  const client = openClient(server, { parameters: { refuse: "No entry" } });
  for (const _ of ["before", "after"]) expect(await failure(client.join("rooms/any"))).toMatchObject({ status: 403 });
  client.close();
  expect(await failure(client.join("rooms/any"))).toBeInstanceOf(CancelledError);
});
