import { describe, expect, test } from "vitest";
import { ConnectionLostError, onCall } from "../../../src/ClientJs/src/index.ts";
import {
  connect,
  connected,
  deferred,
  drained,
  eventually,
  failure,
  hear,
  idOf,
  newKey,
  openClient,
  reconnect,
  tokenFor,
  watch,
} from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";

const lastState = (client, expected) => eventually(() => expect(client.states.at(-1)).toMatchObject(expected));

describe("with hooks", () => {
  const server = useServer({ PingAfter: "00:00:01" });

  test("the server knows a connection's facts, and its observers and hooks see it work and leave", async () => {
    const parameters = { team: "red", build: 7, absent: undefined };
    const client = await connect({ url: `${server.url}?tenant=acme` }, { parameters, token: () => tokenFor("ann") });
    const id = idOf(client);
    await client.join("rooms/lobby");
    const facts = await client.api("facts").get();
    expect(facts).toMatchObject({
      id,
      user_id: "ann",
      address: "127.0.0.1",
      host: `127.0.0.1:${server.port}`,
      tenant: "acme",
      name: "red",
      message_id: "2",
      rooms: ["lobby"],
      traffic: { messages_received: client.sent.length },
      found: true,
      totals: { connections: 1, users: 1, rooms: 1 },
    });
    expect(facts.parameters).toEqual({ team: "red", build: "7" });
    await eventually(async () => expect((await client.api("facts").get()).timed).toBe(true));

    client.close();
    for (const name of [`received-${id}`, `completed-${id}-204`, `left-${id}-1000`]) await server.counted(name, 1);
  });

  test("each connection is reported with its id and welcome, and the first after a reset is no reconnect", async () => {
    const relay = await startRelay(server);
    const client = await connect(relay, { parameters: { team: "red" } });
    client.onConnect(() => client.connections.push("undone"))();
    await reconnect(client, relay);
    client.reset();
    await connected(client);
    const welcome = { team: "red" };
    expect(client.connections).toMatchObject([false, true, false].map((isReconnect) => ({ isReconnect, welcome })));
    expect(new Set(client.connections.map(({ id }) => id)).size).toBe(3);
  });

  test("a hook can send to the client and call it, and may wait longer than a handshake for the answer", async () => {
    const timers = holdTimers();
    const client = openClient(server, { parameters: { ask: "name" } });
    const [early, asked, answer] = [hear(client, "early"), deferred(), deferred()];
    onCall(client, "name", () => asked.resolve() ?? answer.promise);
    await asked.promise;
    timers.jump(12_000);
    answer.resolve(await client.api("wire").get());
    await connected(client);
    expect([early, client.connections]).toMatchObject([[1], [{ welcome: "http" }]]);
  });

  test("a hook's refusal stops the client, with the problem, until it is reset", async () => {
    const [relay, refuse] = [await startRelay(server), newKey()];
    const client = openClient(relay, { parameters: { refuse } });
    await lastState(client, { state: "closed", error: { status: 403, problem: { detail: refuse } } });
    await server.request("POST", `counts/pardoned-${refuse}`);
    expect([relay.handshakes, client.states.length]).toEqual([1, 1]);
    client.reset();
    await connected(client);
  });

  test.each([1000, 4000, 4401, 4403, 4409])(
    "the application's close with %i is told, and followed by a reconnect",
    async (code) => {
      const client = await connect(server);
      await server.dismiss({ id: idOf(client), code, reason: "Moving", reconnect: true });
      await eventually(() => expect(client.connections[1]).toMatchObject({ isReconnect: true }));
      expect(client.states[1]).toMatchObject({
        state: "reconnecting",
        error: { closeCode: code, closeReason: "Moving" },
      });
    },
  );

  test("a close that says not to reconnect stops the client until it is reset", async () => {
    const client = await connect(server);
    await server.dismiss({ id: idOf(client), code: 4001, reason: "Banned", reconnect: false });
    await lastState(client, { state: "closed", error: { closeCode: 4001, closeReason: "Banned" } });
    expect(await failure(drained(client))).toBeInstanceOf(ConnectionLostError);
    client.reset();
    await connected(client);
  });

  test("a write made between the notice and the close goes by HTTP, as the socket would ignore it", async () => {
    let write;
    const client = await connect(server, {
      rewrite: (message) => (message.type === "bye" ? [message, { type: "noticed" }] : message),
      onUnknownMessage: () => (write = client.fetch("echo", 1)),
    });
    await server.dismiss({ id: idOf(client), code: 1000, reason: "", reconnect: true });
    await eventually(() => expect(write).toBeDefined());
    expect(await write).toMatchObject({ data: 1, wire: "http" });
  });

  test("when a state listener closes the client, later listeners are not left believing that it is connected", async () => {
    const client = openClient(server);
    const states = [];
    client.onState(() => client.close());
    client.onState((state) => states.push(state));
    await eventually(() => expect(client.state).toBe("closed"));
    expect([states, client.connections]).toEqual([["closed"], []]);
  });

  test("a reset takes the old user's value from a subscription that had ended, and begins it again", async () => {
    const key = newKey();
    await server.put(key, "the old user's");
    const client = await connect(server);
    const watcher = watch(client, `values/${key}`);
    await watcher.shows({ data: "the old user's" });
    await server.request("PUT", `values/${key}?status=403`);
    await watcher.shows({ data: "the old user's", ended: true });
    await server.put(key, "the new user's");

    client.reset();
    await watcher.shows({ data: "the new user's", last: undefined, ended: false, live: true });
  });
});

describe("with a deadline to sign in", () => {
  const server = useServer({ AuthenticateWithin: "00:00:02", PingAfter: "00:00:01" });

  test("an anonymous client is closed and stops, while one with a token stays", async () => {
    const [signedIn, anonymous] = [await connect(server, { token: () => tokenFor("ann") }), openClient(server)];
    const error = { status: 401, message: expect.stringContaining("AuthenticateWithin") };
    await lastState(anonymous, { state: "closed", error });
    expect(signedIn.states).toEqual([{ state: "connected" }]);
  });
});

describe("with caps", () => {
  const server = useServer({ MaxConnections: 3, MaxAnonymousConnections: 1 });

  test("a client past either cap keeps trying, and gets in when there is room", async () => {
    const first = await connect(server);
    const anonymous = openClient(server);
    await lastState(anonymous, { state: "connecting", error: { problem: { limit: "MaxAnonymousConnections" } } });
    first.close();
    await connected(anonymous);

    const token = () => tokenFor("ann");
    await Promise.all([connect(server, { token }), connect(server, { token })]);
    const relay = await startRelay(server);
    const fourth = openClient(relay, { token });
    await eventually(() => expect(relay.handshakes).toBeGreaterThan(2));
    expect(fourth.state).toBe("connecting");
    anonymous.close();
    await connected(fourth);
  });
});
