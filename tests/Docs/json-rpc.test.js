import { expect, test } from "vitest";
import { eventually, useServer } from "../Compat/support/server.js";
import { blocksFor } from "./support/checks.js";

const server = useServer();

test.each(blocksFor("jsonRpc"))("the server answers as $place shows", async ({ code }) => {
  const socket = await server.open("rpc");
  const received = [];
  socket.on("message", (frame) => received.push(JSON.parse(frame)));

  for (const line of code.trim().split("\n")) {
    const frame = line.slice("→ ".length);
    if (line.startsWith("→")) {
      socket.send(frame);
    } else {
      await eventually(() => expect(received).not.toEqual([]));
      expect(received.shift()).toEqual(JSON.parse(frame));
    }
  }
});
