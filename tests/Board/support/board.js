import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const inRepository = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

/** Each stored document, and the name that it is served under. */
export const DOCUMENTS = [
  ["openapi/board.json", "swagger.json"],
  ["openapi/board.asyncapi.json", "asyncapi.json"],
];

export function builtAssembly(project) {
  const path = inRepository(`artifacts/bin/${project}/debug/${project}.dll`);
  if (!existsSync(path)) throw new Error(`${path} is missing. Run "dotnet build" first.`);
  return path;
}

/** Runs the built sample on a free port, with a database of its own. */
export async function startBoard() {
  const folder = await mkdtemp(join(tmpdir(), "board-"));
  let server;

  const board = {
    url: "http://127.0.0.1:0",
    output: "",
    exports: join(folder, "exports"),

    /** Starts it again at the same address, or at `url`. */
    async start(url = board.url) {
      const settings = [`--urls=${url}`, `--Database=${join(folder, "board.db")}`, `--Exports=${board.exports}`];
      server = spawn("dotnet", [builtAssembly("Board"), ...settings, "--hostBuilder:reloadConfigOnChange=false"], {
        cwd: folder,
      });
      board.output = "";
      board.url = await new Promise((resolve, reject) => {
        const read = (chunk) => {
          board.output += chunk;
          const address = /Board +(\S+)\/\s+Swagger UI .*\s+Socket .*\/api/.exec(board.output);
          if (address) resolve(address[1]);
        };
        server.stdout.on("data", read);
        server.stderr.on("data", read);
        server.on("error", reject).on("close", () => reject(new Error(`The sample stopped:\n${board.output}`)));
      });
    },

    async kill() {
      if (server.kill("SIGKILL")) await once(server, "exit");
    },

    async stop() {
      await board.kill();
      await rm(folder, { recursive: true });
    },

    async call(method, path, body) {
      const headers = { "content-type": "application/json" };
      const response = await fetch(`${board.url}/api/${path}`, { method, headers, body: JSON.stringify(body) });
      const text = await response.text();
      return { status: response.status, location: response.headers.get("location"), data: text && JSON.parse(text) };
    },

    add: async (title) => (await board.call("POST", "todos", { title })).data,

    async addWithNote(title, text) {
      const { id } = await board.add(title);
      await board.call("PUT", `todos/${id}/note`, { text });
    },

    async clear() {
      for (const { id } of (await board.call("GET", "todos")).data) await board.call("DELETE", `todos/${id}`);
    },

    /** A generated document, as it would be at the sample's usual address. */
    async document(file) {
      const text = await (await fetch(`${board.url}/swagger/v1/${file}`)).text();
      return `${text.replaceAll(new URL(board.url).host, "127.0.0.1:5080")}\n`;
    },
  };

  await board.start();
  return board;
}
