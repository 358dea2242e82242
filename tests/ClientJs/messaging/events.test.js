import { expect, test } from "vitest";
import {
  connect,
  drained,
  eventually,
  failure,
  hear,
  idOf,
  loggedErrors,
  newKey,
  tokenFor,
  watch,
  wires,
} from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";

const server = useServer();

const signIn = (user, options) => connect(server, { token: () => tokenFor(user), ...options });

test("each audience reaches its members and nobody else", async () => {
  const [ann, room] = [newKey(), newKey()];
  const clients = await Promise.all([signIn(ann), signIn(ann), signIn("bob", { parameters: { team: "red" } })]);
  await Promise.all([clients[0], clients[2]].map((client) => client.join(`rooms/${room}`)));
  const heard = clients.map((client) => hear(client, "news"));

  for (const [body, audience] of Object.entries({
    one: { connection: idOf(clients[1]) },
    user: { user: ann },
    room: { room },
    all: {},
    others: { except_me: true },
    roommates: { room, except_me: true },
    team: { team: "red" },
  })) {
    await clients[0].api("events").post({ name: "news", body, ...audience });
  }
  await drained(...clients);
  expect(heard).toEqual([
    ["user", "room", "all"],
    ["one", "user", "all", "others"],
    ["room", "all", "others", "roommates", "team"],
  ]);
});

test("events arrive in order, and listeners that throw, reject or are undone harm nobody", async () => {
  const logged = loggedErrors();
  const client = await connect(server);
  const once = [];
  client.onEvent("tick", () => expect.unreachable("thrown"));
  client.onEvent("tick", async () => expect.unreachable("rejected"));
  const undo = client.onEvent("tick", ({ number }) => once.push(number) && undo());
  const [ticks, others] = [hear(client, "tick"), hear(client, "tick/tock")];

  await client.api("events").post({ name: "tick", count: 500 });
  expect(ticks.map(({ number }) => number)).toEqual(Array.from({ length: 500 }, (_, index) => index + 1));
  expect([once, others, logged.length]).toEqual([[1], [], 1000]);
  expect(() => client.onEvent("tick")).toThrow("must be a function");
});

test("a latest-only event replaces unsent ones, and the last always arrives", async () => {
  const client = await connect(server);
  const heard = hear(client, "cursor");
  await server.emit({ name: "cursor", count: 2000, latest_key: "ann", body: "x".repeat(10_000) });
  await eventually(() => expect(heard.at(-1)?.number).toBe(2000));
  const numbers = heard.map(({ number }) => number);
  expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
  expect(numbers.length).toBeLessThan(2000);
});

test("presence is a snapshot that follows joining, leaving and lost links", async () => {
  const name = `rooms/${newKey()}`;
  const relay = await startRelay(server);
  const [ann, bob] = [await signIn("ann"), await connect(relay, { token: () => tokenFor("bob") })];
  const members = watch(ann, name);
  await ann.join(name);
  expect(members.now.data).toEqual(["ann"]);
  await bob.join(name);
  await members.shows({ data: ["ann", "bob"] });
  await ann.api(name).delete();
  await members.shows({ data: ["bob"] });

  relay.refuse = "all";
  relay.cut();
  await members.shows({ data: [] });
});

test("a connection whose credentials have expired no longer hears its user or its rooms", async () => {
  const [user, room] = [newKey(), newKey()];
  let token;
  const client = await connect(server, { token: () => (token ??= tokenFor(user, 5000)) });
  await client.join(`rooms/${room}`);
  const heard = hear(client, "news");
  const tell = async (body) => {
    for (const audience of [{ user }, { room }, {}]) await server.emit({ name: "news", body, ...audience });
  };

  await tell("before");
  await eventually(() => expect(Date.now()).toBeGreaterThan(Number(token.split(".")[1])));
  await tell("after");
  await drained(client);
  expect(heard).toEqual(["before", "before", "before", "after"]);
});

test("a listener that resets the client hears no more of the old user's events, and stays for the new one", async () => {
  let user = newKey();
  const client = await connect(server, { token: () => tokenFor(user) });
  const heard = hear(client, "news");
  const undo = client.onEvent("news", () => {
    undo();
    user = newKey();
    client.reset();
  });
  await server.emit({ name: "news", user, count: 100 });
  await eventually(() => expect(client.connections).toHaveLength(2));
  await server.emit({ name: "news", user, body: "new" });
  await drained(client);
  expect(heard).toEqual([{ number: 1, body: null }, "new"]);
});

test.each(wires)("a write by %s emits its outcome, and a mapped exception has its code", async (use) => {
  const client = await signIn(newKey());
  const [ordered, failed] = [hear(client, "ordered"), hear(client, "order-failed")];
  const order = (stock) => client.api(`orders?stock=${stock}`).post(undefined, { use });
  await order(0);
  await order(3);
  expect(await failure(order(-1))).toMatchObject({ status: 410, code: "gone_for_good", wire: use });
  await eventually(() => expect([ordered, failed]).toMatchObject([[{ stock: 3 }], [{ code: "gone_for_good" }]]));
});

test("messages of an unknown type go to the callback, and are not taken for the reply whose id they carry", async () => {
  const unknown = [];
  const client = await connect(server, {
    onUnknownMessage: (message) => unknown.push(message),
    rewrite: (message) =>
      message.type ? message : [{ type: "hint", id: message.id }, { type: "pong" }, { novel: 1 }, message],
  });
  expect(await client.api("wire").get()).toBe("ws");
  expect(unknown).toEqual([{ type: "hint", id: 1 }, { novel: 1 }]);
});
