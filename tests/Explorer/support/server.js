// Starts the built test server once, for all the files that explorer.test.js gathers.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect } from "vitest";
import { builtAssembly } from "../../Board/support/board.js";

export let shop;
export let facade;
let server;

export const eventually = (read) => expect.poll(read, { timeout: 40_000, interval: 20 });

export async function putNote(name, lines, rest) {
  const response = await fetch(`${shop}/api/notes/${encodeURIComponent(name)}`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({ lines, ...rest }),
  });
  expect(response.status).toBe(200);
}

/** Lines that no patch can make out of those with another mark. */
export const linesOf = (count, mark) => Array.from({ length: count }, (_, index) => `${mark.repeat(30)} ${index}`);

beforeAll(async () => {
  server = spawn("dotnet", [builtAssembly("ExplorerServer")], { stdio: ["pipe", "pipe", "inherit"] });
  const stopped = once(server, "exit").then(() => Promise.reject(new Error("The test server stopped.")));
  const [line] = await Promise.race([once(createInterface(server.stdout), "line"), stopped]);
  [shop, facade] = line.split(" ");
  shop += "/shop";
});
afterAll(() => server?.stdin.end());
