import { expect, test } from "vitest";
import { TimeoutError } from "../../../src/ClientJs/src/index.ts";
import { connect, eventually, failure, loggedErrors, newKey, openClient } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { holdTimers } from "../support/timers.js";

const server = useServer();

test("a call that asks for progress waits for the socket, and sees every status in order before its result", async () => {
  const logged = loggedErrors();
  const seen = [];
  const onProgress = ({ step }) => seen.push(step) === 1 && expect.unreachable("This harms nobody");
  seen.push(await openClient(server).api(`exports/${newKey()}?steps=200`).post(undefined, { onProgress }));
  expect(seen).toEqual([...Array.from({ length: 200 }, (_, index) => index + 1), "done"]);
  expect(logged).toHaveLength(1);
});

test("a call that does not ask for progress just gets its result", async () => {
  const client = await connect(server);
  expect(await client.fetch(`exports/${newKey()}?steps=3`)).toMatchObject({ data: "done", wire: "ws" });
});

test("each status restarts the timeout", async () => {
  const timers = holdTimers();
  const [client, name, seen] = [await connect(server), newKey(), []];
  const gates = await Promise.all([1, 2, 3].map((step) => server.closeGate(`${name}-${step}`)));
  const options = { timeoutMs: 1000, onProgress: (status) => seen.push(status) };
  const call = failure(client.fetch(`exports/${name}?steps=3`, 1, options));
  for (const step of [1, 2]) {
    timers.jump(900);
    await gates[step - 1].open();
    await eventually(() => expect(seen).toHaveLength(step));
  }
  timers.jump(1000);
  expect(await call).toBeInstanceOf(TimeoutError);
});

test("without a socket, such a call times out, unless it has to go by HTTP", async () => {
  const client = openClient(Object.assign(await startRelay(server), { refuse: "sockets" }));
  const run = (body, options) => client.fetch(`exports/${newKey()}?steps=1`, body, { onProgress() {}, ...options });
  expect(await failure(run(1, { timeoutMs: 100 }))).toBeInstanceOf(TimeoutError);
  expect(client.requests).toEqual([]);
  for (const call of [run(1, { use: "http" }), run(new Blob(["a"])), run("x".repeat(70_000))]) {
    expect(await call).toMatchObject({ data: "done", wire: "http" });
  }
});

test("a GET that reports progress is not run again to move a large result", async () => {
  const client = await connect(server);
  expect(await client.fetch("text?length=100000", undefined, { onProgress() {} })).toMatchObject({ wire: "ws" });
});
