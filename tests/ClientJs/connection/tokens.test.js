import { expect, test, vi } from "vitest";
import { CancelledError, GatewayError, TimeoutError } from "../../../src/ClientJs/src/index.ts";
import {
  connect,
  connected,
  deferred,
  eventually,
  failure,
  newKey,
  openClient,
  tokenFor,
  watch,
  wires,
} from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";

const server = useServer();

const revoke = (token) => server.request("POST", `counts/revoked-${token}`);
const hellos = (client) => client.sent.filter((message) => message.type === "hello");

test("nothing runs as anonymous while the token callback is pending, on first connect or on reconnect", async () => {
  const relay = await startRelay(server);
  let answer = deferred();
  const token = vi.fn(() => answer.promise);
  const client = openClient(relay, { token });
  const anonymousBefore = await server.count("viewed-by-nobody");

  for (const round of [1, 2]) {
    await eventually(() => expect(token).toHaveBeenCalledTimes(round));
    const requestsBefore = client.requests.length;
    const watcher = watch(client, "viewer", { round });
    const calls = [undefined, ...wires].map((use) => client.api("viewer").get(undefined, { use }));
    await server.count("a-round-trip-in-which-the-client-could-have-sent");
    expect([client.requests.length, relay.handshakes]).toEqual([requestsBefore, round - 1]);

    answer.resolve(tokenFor("ann"));
    expect(await Promise.all(calls)).toEqual(Array(3).fill({ name: "ann" }));
    await watcher.shows({ data: { name: "ann" }, live: true });
    expect(client.registrations().filter(({ path }) => path === `viewer?round=${round}`)).toHaveLength(1);
    answer = deferred();
    relay.cut();
  }
  expect(await server.count("viewed-by-nobody")).toBe(anonymousBefore);
});

test("a token callback that throws fails calls and is reported, and is asked again", async () => {
  const cause = new Error("The identity provider is down");
  const token = vi.fn().mockRejectedValue(cause);
  const client = openClient(server, { token });
  const error = await failure(client.api("me").get());
  expect(error).toBeInstanceOf(GatewayError);
  expect(error).toMatchObject({ message: expect.stringContaining("token callback"), cause });
  await eventually(() => expect(client.states[0]).toMatchObject({ state: "connecting", error: { cause } }));
  expect([client.requests, client.sent]).toEqual([[], []]);

  token.mockResolvedValue(tokenFor("ann"));
  await connected(client);
});

test("a token callback that hangs is given up and asked again", async () => {
  const token = vi.fn(() => tokenFor("ann")).mockReturnValueOnce(deferred().promise);
  const client = await connect(server, { token, timeoutMs: 1000 });
  expect(client.states[0].error.cause).toBeInstanceOf(TimeoutError);
});

test("a refused token is replaced by the callback's next one", async () => {
  const client = await connect(server, { token: vi.fn(() => tokenFor("ann")).mockReturnValueOnce("expired.1") });
  expect(await client.api("me").get()).toEqual({ name: "ann" });
});

test.each([
  ["unchanged", () => "expired.1", 1],
  ["refused again", () => `${newKey()}.1`, 2],
])("a client whose token is %s stops until it is reset", async (_, refusedToken, greetings) => {
  const token = vi.fn(refusedToken);
  const client = openClient(server, { token });
  const key = newKey();
  await server.put(key, 1);
  const watcher = watch(client, `values/${key}/private`);
  await eventually(() => expect(client.states).toMatchObject([{ state: "closed", error: { status: 401 } }]));
  await watcher.shows({ data: undefined, ended: true, error: { status: 401 } });
  expect(await failure(client.fetch("me", undefined, { use: "ws" }))).toMatchObject({ status: 401 });
  expect(hellos(client)).toHaveLength(greetings);

  token.mockReturnValue(tokenFor("ann"));
  client.reset();
  await watcher.shows({ data: 1, ended: false, live: true, error: undefined });
});

test.each(wires)("a call by %s that gets a 401 is tried once more, and only with another token", async (use) => {
  let token = tokenFor(newKey());
  const user = token.split(".")[0];
  const client = await connect(server, { token: () => token });
  const tries = () => [...client.requests, ...client.sent.filter((message) => message.method)].length;

  await revoke(token);
  expect(await failure(client.api("private").post(1, { use }))).toMatchObject({ status: 401 });
  expect(tries()).toBe(1);

  token = tokenFor(user, 7_200_000);
  expect(await client.api("private").post(1, { use })).toEqual({ name: user });
  expect([tries(), hellos(client).length]).toEqual([3, 1]);
});

test("a token is renewed ahead of its expiry, so a subscription has no gap", async () => {
  const key = newKey();
  const first = tokenFor("ann", 4000);
  const client = await connect(server, { token: vi.fn(() => tokenFor("ann")).mockReturnValueOnce(first) });
  const watcher = watch(client, `values/${key}/private`);
  await eventually(() => expect(Date.now()).toBeGreaterThan(Number(first.split(".")[1])));

  await server.put(key, "after the expiry");
  await watcher.shows({ data: "after the expiry" });
  expect(watcher.seen.filter(({ stale, ended, live }) => stale || ended || !live)).toEqual([]);
  expect([client.registrations().length, hellos(client).length]).toEqual([1, 1]);
});

test("a renewal that the server could not check is made good by a new socket", async () => {
  const renewed = tokenFor("ann");
  const client = await connect(server, {
    token: vi.fn(() => renewed).mockReturnValueOnce(tokenFor("ann", 4000)),
    rewrite: (message) => (message.type === "auth" ? { type: "auth", status: 503 } : message),
  });
  await eventually(() => expect(hellos(client)[1]).toMatchObject({ token: renewed }));
});

test("an expired token ends a subscription, which resumes once the callback has a new one", async () => {
  const key = newKey();
  await server.put(key, 1);
  let token = tokenFor("ann", 3000);
  const client = await connect(server, { token: () => token });
  const watcher = watch(client, `values/${key}/private`);
  await watcher.shows({ data: 1, stale: true, ended: true, error: { status: 401 } });

  await server.put(key, 2);
  await client.api("counts/any").get();
  expect(watcher.now.data).toBe(1);
  token = tokenFor("ann");
  await watcher.shows({ data: 2, stale: false, ended: false, live: true });
});

test("a subscription whose token is revoked goes on with a new one, and is never shown as ended", async () => {
  const key = newKey();
  let token = tokenFor(key);
  const watcher = watch(await connect(server, { token: () => token }), `values/${key}/private`);
  await watcher.shows({ status: 404 });

  await revoke(token);
  token = tokenFor(key, 7_200_000);
  await server.put(key, 1);
  await watcher.shows({ data: 1, live: true });
  expect(watcher.seen.filter(({ ended }) => ended)).toEqual([]);
});

test("an endpoint that refuses every token does not make the client ask in a loop", async () => {
  const key = newKey();
  await server.request("PUT", `values/${key}?status=401`);
  let lifetimeMs = 3_600_000;
  const client = await connect(server, { token: () => tokenFor("ann", lifetimeMs++) });
  await watch(client, `values/${key}`).shows({ ended: true, status: 401 });
  await client.fetch("me");
  expect(client.registrations()).toHaveLength(2);
});

test.each([
  ["another user's token", () => tokenFor("bob"), "bob"],
  ["no token", () => null, null],
])("when the callback gives %s, held values are dropped and the client starts afresh", async (_, next, name) => {
  const user = newKey();
  let token = tokenFor(user);
  const client = await connect(server, { token: () => token });
  const watcher = watch(client, "viewer");
  await watcher.shows({ data: { name: user } });

  await revoke(token);
  token = next();
  await client
    .api("private")
    .get()
    .catch((error) => expect(error).toBeInstanceOf(GatewayError));
  await watcher.shows({ data: { name }, last: undefined, live: true });
  expect(watcher.seen).toContainEqual(expect.objectContaining({ data: undefined, last: undefined, status: 0 }));
  expect(client.registrations().at(-1).etag).toBeUndefined();
});

test("a call that gets a 401 keeps it when the callback then has no token", async () => {
  let token = tokenFor(newKey());
  const client = await connect(server, { token: () => token });
  await revoke(token);
  token = null;
  expect(await failure(client.fetch("private"))).toMatchObject({ status: 401 });
});

test("when the server finds that the user has changed, the old user's GET is not read again as the new one", async () => {
  const bob = tokenFor("bob");
  let token = tokenFor(newKey());
  const client = await connect(server, { token: () => token });
  const gate = await server.closeGate();
  const pending = failure(client.fetch(`gated/${gate.name}`));
  await gate.reached();

  await revoke(token);
  token = bob;
  await failure(client.fetch("private"));
  await gate.open();
  expect(await pending).toBeInstanceOf(CancelledError);
  expect(client.requests).toEqual([]);
});

test("reset cancels calls, drops held values and the token, and reconnects as the new user", async () => {
  let token = tokenFor("ann");
  const client = await connect(server, { token: () => token });
  const watcher = watch(client, "viewer");
  await watcher.shows({ data: { name: "ann" } });
  const gate = await server.closeGate();
  const pending = failure(client.fetch(`gated/${gate.name}`));
  await gate.reached();

  token = tokenFor("bob");
  watcher.seen.length = 0;
  client.reset();
  expect(await client.api("me").get()).toEqual({ name: "bob" });
  expect(await pending).toBeInstanceOf(CancelledError);
  await watcher.shows({ data: { name: "bob" } });
  expect(JSON.stringify(watcher.seen)).not.toContain("ann");
  expect(await server.count(`runs-${gate.name}`)).toBe(1);
});

test("a token that was asked for before a reset is not used after it", async () => {
  const late = deferred();
  const token = vi.fn(() => tokenFor("bob")).mockReturnValueOnce(late.promise);
  const client = openClient(server, { token });
  await eventually(() => expect(token).toHaveBeenCalled());
  late.resolve(tokenFor("ann"));
  client.reset();
  await connected(client);
  for (const use of wires) expect(await client.api("me").get(undefined, { use })).toEqual({ name: "bob" });
});
