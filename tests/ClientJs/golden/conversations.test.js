import { readdirSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { startCaller } from "./caller.js";
import { createPlaceholders } from "./placeholders.js";
import { startServerReplay } from "./server-replay.js";

const frames = new URL("../../Frames/", import.meta.url);
const read = (file) => JSON.parse(readFileSync(new URL(file, frames), "utf8"));
const files = readdirSync(new URL("conversations", frames));
const conversations = Object.assign({}, ...files.map((file) => read(`conversations/${file}`)));

const stepsOf = ({ after, steps }) => (after ? [...stepsOf(conversations[after]), ...steps] : steps);

for (const [name, conversation] of Object.entries(conversations)) {
  if (conversation.without?.javascript) continue;

  test(`the client keeps to its part: ${name}`, async () => {
    const placeholders = createPlaceholders(read("placeholders.json"));
    // The client logs an error message that is for no caller.
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const server = await startServerReplay(placeholders);
    const caller = startCaller(server.url, conversation.clientOptions ?? {}, placeholders);
    const players = { ...server.steps, ...caller.steps, app() {}, appSees() {} };

    for (const step of stepsOf(conversation)) {
      const [[kind, value]] = Object.entries(step);
      try {
        await players[kind](value, step);
      } catch (error) {
        error.message = `At ${JSON.stringify(step)}\n${error.message}`;
        throw error;
      }
    }

    await server.expectNothingMore();
    expect(caller.unclaimed()).toEqual([]);
  });
}
