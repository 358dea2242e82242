import { expect, test } from "vitest";
import { TimeoutError } from "../../../src/ClientJs/src/index.ts";
import {
  connect,
  eventually,
  failure,
  idOf,
  loggedErrors,
  newKey,
  openClient,
  watch,
  wires,
} from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";

const server = useServer();

const withoutSocket = async () => Object.assign(await startRelay(server), { refuse: "sockets" });

test.each(wires)("a nullable connection tells a handler that it was called by %s", async (use) => {
  expect(await (await connect(server)).api("wire").get(undefined, { use })).toBe(use);
});

test("calls to a socket-only endpoint, with or without a reply, wait for the socket within their timeout", async () => {
  const [relay, asked, sent] = [await withoutSocket(), newKey(), newKey()];
  const client = openClient(relay);
  expect(await failure(client.fetch(`socket-only/${asked}`, 1, { timeoutMs: 200 }))).toBeInstanceOf(TimeoutError);
  client.requests.length = 0;
  const calls = Promise.all([client.fetch(`socket-only/${asked}`, 1), client.send(`socket-only/${sent}`)]);
  await eventually(() => expect(client.requests).toMatchObject([{ status: 400 }, { status: 400 }]));

  relay.refuse = "none";
  expect((await calls)[0]).toMatchObject({ wire: "ws", data: { id: idOf(client), runs: 1 } });
  await server.counted(sent, 1);
});

test("a large body goes on the socket after all, and what cannot is an error", async () => {
  const client = await connect(server);
  const name = `socket-only/${newKey()}`;
  const refusal = { status: 400, code: "socket_required" };
  expect(await client.api(name).post("x".repeat(100_000))).toMatchObject({ length: 100_002, runs: 1 });
  expect(await failure(client.fetch(name, "x".repeat(2_000_000)))).toMatchObject({ status: 413 });
  expect(await failure(client.fetch(name, 1, { use: "http" }))).toMatchObject(refusal);
  expect(await failure(client.fetch(name, new Blob(["a"])))).toMatchObject(refusal);
  expect(await failure(client.send(name, new Blob(["a"])))).toMatchObject(refusal);
});

test("a subscription to a socket-only endpoint outlasts a time without a socket", async () => {
  const relay = await withoutSocket();
  const client = openClient(relay);
  const watcher = watch(client, "own-id");
  await watcher.shows({ ended: false, stale: true, error: { code: "socket_required" } });
  relay.refuse = "none";
  await watcher.shows({ live: true, stale: false });
  expect(watcher.now.data).toEqual({ id: idOf(client) });
});

test("a call without a reply that the socket refuses is logged, as nobody else could tell", async () => {
  const logged = loggedErrors();
  const client = await connect(server);
  client.send("echo", JSON.parse("[".repeat(100) + "]".repeat(100)));
  await eventually(() => expect(logged).toMatchObject([[{ name: "StatusError", status: 400 }]]));
});
