import { builtAssembly } from "../../Board/support/board.js";
import { launch, newFolder, onFreePort, pathOf } from "./programs.js";

/** Starts the app in ../server. Its `Node.Build` lists the settings. */
export async function startNode(settings = {}) {
  const all = { Name: "a", ...settings, Data: settings.Data ?? (await newFolder()) };
  const args = Object.entries(all).map(([name, value]) => `--${name}=${value}`);
  const running = await launch("dotnet", [builtAssembly("DeployedApp"), ...args], (output) => /^http.*\n/.test(output));
  const origin = running.output.trim();
  return { ...running, origin, url: `${origin}/api`, port: Number(new URL(origin).port) };
}

/** Starts the nodes "a" and "b", which share their data. */
export async function startPair(settingsOfA, settingsOfB = settingsOfA) {
  const Data = await newFolder();
  return Promise.all([startNode({ ...settingsOfA, Data }), startNode({ ...settingsOfB, Data, Name: "b" })]);
}

/** Gives the address that `AddRedis` takes. */
export function startRedis() {
  return onFreePort(async (port) => {
    const args = ["--port", `${port}`, "--bind", "127.0.0.1", "--save", ""];
    await launch(pathOf("redis-server", "REDIS_SERVER_PATH"), args, (output) => /ready to accept/i.test(output));
    return `127.0.0.1:${port}`;
  });
}

export const nodeOfSocket = async (client) =>
  (await client.fetch("where", null, { use: "ws", method: "GET" })).headers["x-node"];
