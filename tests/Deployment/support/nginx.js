import { existsSync } from "node:fs";
import { copyFile, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { inRepository } from "../../Board/support/board.js";
import { launch, newFolder, onFreePort, pathOf } from "./programs.js";

/** Runs nginx with the configuration in the manual. Only its addresses change, and what the options name. */
export function startNginx(nodes, { stripsPrefix = false, readTimeout } = {}) {
  return onFreePort(async (port) => {
    const manual = await readFile(inRepository("docs/deployment.md"), "utf8");
    const [whole, strippingLocation] = [...manual.matchAll(/```nginx\n(.*?)```/gs)].map((block) => block[1]);
    let site = replace(whole, /listen 80;/, `listen 127.0.0.1:${port};`);
    site = replace(site, /(server [\d.:]+;\s*)+/, nodes.map((node) => `server 127.0.0.1:${node.port};`).join(""));
    if (stripsPrefix) site = replace(site, /location \/ \{[^}]*\}/, strippingLocation);
    if (readTimeout) site = replace(site, /proxy_read_timeout \w+;/, `proxy_read_timeout ${readTimeout};`);

    const prefix = await newFolder();
    await writeFile(join(prefix, "site.conf"), site);
    await copyFile(new URL("nginx.conf", import.meta.url), join(prefix, "nginx.conf"));

    // It writes this file once it is listening.
    const isReady = () => existsSync(join(prefix, "nginx.pid"));
    await launch(pathOf("nginx", "NGINX_PATH"), ["-p", prefix, "-c", "nginx.conf", "-e", "stderr"], isReady);
    return { origin: `http://127.0.0.1:${port}`, url: `http://127.0.0.1:${port}/api` };
  });
}

function replace(site, pattern, replacement) {
  if (!pattern.test(site)) throw new Error(`The manual's nginx configuration no longer has ${pattern}.`);
  return site.replace(pattern, () => replacement);
}
