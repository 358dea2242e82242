import { beforeAll, expect, test } from "vitest";
import WebSocket from "ws";
import { connect, eventually } from "../ClientJs/support/client.js";
import { large } from "../ClientJs/support/values.js";
import { startPair } from "./support/nodes.js";

let plain, compressing;
beforeAll(async () => {
  [plain, compressing] = await startPair({}, { "Gateway:DangerousEnableCompression": true });
});

/** The `ws` package offers compression by itself, as browsers do. */
async function connectAndGetSocket(node) {
  let socket;
  const client = await connect(node, {
    WebSocket: class extends WebSocket {
      constructor(url) {
        super(url);
        socket = this;
      }
    },
  });
  return { client, socket };
}

test("compression is off by default", async () => {
  expect((await connectAndGetSocket(plain)).socket.extensions).toBe("");
});

test("with compression on, small, large and batched messages arrive intact", async () => {
  const { client, socket } = await connectAndGetSocket(compressing);
  expect(socket.extensions).toBe("permessage-deflate");
  for (const value of [1, "naïve 🙂", large(1, 1, 900_000), 2]) {
    expect(await client.api("echo").post(value, { use: "ws" })).toEqual(value);
  }

  const events = [];
  let batches = 0;
  socket.on("message", (frame) => (batches += `${frame}`.startsWith("[")));
  client.onEvent("burst", (n) => void events.push(n));
  await client.api("burst/2000").post();
  await eventually(() => expect(events).toEqual([...Array(2000).keys()]));
  expect(batches).toBeGreaterThan(0);
});
