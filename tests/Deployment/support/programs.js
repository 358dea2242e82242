import { spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { eventually } from "../../ClientJs/support/client.js";

const cleanUps = [];

// Programs and folders last until the tests of the file that made them are over.
afterAll(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

export async function newFolder() {
  const folder = await mkdtemp(join(tmpdir(), "twinwire-deployment-"));
  cleanUps.push(() => rm(folder, { recursive: true }));
  return folder;
}

/** Starts a program, and waits until `isReady(output)`. If it exits first, the error holds its output. */
export async function launch(program, args, isReady) {
  const child = spawn(program, args, { cwd: await newFolder() });
  await once(child, "spawn");
  const running = { child, output: "", exited: once(child, "close") };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (running.output += chunk));
  cleanUps.push(() => child.kill("SIGKILL") && running.exited);

  let hasExited = false;
  running.exited.then(() => (hasExited = true));
  await eventually(() => {
    if (!hasExited && !isReady(running.output)) throw new Error(`${program} is not ready:\n${running.output}`);
  });
  if (hasExited) throw new Error(`${program} did not start:\n${running.output}`);
  return running;
}

/** For a program that cannot choose a port itself. These lie below the ports that the system hands out. */
export async function onFreePort(start, attempts = 5) {
  try {
    return await start(randomInt(15_000, 32_000));
  } catch (error) {
    if (attempts === 1 || !/already in use/.test(error.message)) throw error;
    return onFreePort(start, attempts - 1);
  }
}

/** The daemons' folder is not on an ordinary user's PATH. */
export const pathOf = (name, variable) =>
  process.env[variable] || (existsSync(`/usr/sbin/${name}`) ? `/usr/sbin/${name}` : name);
