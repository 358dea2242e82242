import { existsSync, lstatSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { root, run } from "./run.mjs";

/** The programs that the tests start: each one's Debian package, and the variable that can name it instead. */
const programs = [
  { name: "chromium", debianPackage: "chromium", variable: "CHROMIUM_PATH" },
  { name: "nginx", debianPackage: "nginx", variable: "NGINX_PATH" },
  { name: "redis-server", debianPackage: "redis-server", variable: "REDIS_SERVER_PATH" },
];

function find(name) {
  return [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"]
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));
}

/** Installs the programs that are missing, and tells the tests where each one is. */
export async function installPrograms() {
  const missing = programs.filter(({ name, variable }) => !process.env[variable] && !find(name));
  if (missing.length > 0 && find("apt-get")) {
    const apt = process.getuid?.() === 0 ? "apt-get" : "sudo apt-get";
    await run(`${apt} update -qq`);
    await run(`${apt} install -y -qq --no-install-recommends ${missing.map((each) => each.debianPackage).join(" ")}`);
  }

  let found = true;
  for (const { name, variable } of programs) {
    process.env[variable] ||= find(name) ?? "";
    if (!process.env[variable]) {
      console.error(`The tests need ${name}. Install it, or set ${variable} to its path.`);
      found = false;
    }
  }
  return found;
}

/** Installs the npm tools, unless they are newer than the lock file. */
export async function installNpmTools() {
  // Only an install that includes the test tools makes this link.
  const installed = lstatSync(join(root, "node_modules/twinwire-tests"), { throwIfNoEntry: false });
  const current = installed && installed.mtimeMs >= statSync(join(root, "package-lock.json")).mtimeMs;
  return current || (await run("npm run --silent tools")).ok;
}
