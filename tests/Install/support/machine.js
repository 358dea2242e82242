// A newcomer's machine in a temporary folder: a clone of the working tree, and a .NET home and package folder of its own.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { root } from "../../../scripts/run.mjs";

const BORROWED_NPM_SETTING = /^npm_config_(registry|cache|userconfig|globalconfig|.*proxy)$/;

export class Machine {
  folder = realpathSync(mkdtempSync(join(tmpdir(), "twinwire-install-")));
  clone = join(this.folder, "twinwire");
  feed = join(this.clone, "artifacts/packages");
  #running = new Set();
  #env;

  constructor() {
    const home = this.newFolder("home");
    // `npm test` hands down its own settings, and its tools on the PATH. A user has neither.
    const isInherited = ([name]) => !/^(npm_|GIT_|NODE_ENV$)/.test(name) || BORROWED_NPM_SETTING.test(name);
    const path = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
    this.#env = {
      ...Object.fromEntries(Object.entries(process.env).filter(isInherited)),
      PATH: [join(home, ".dotnet/tools"), ...path].join(delimiter),
      REPO: this.clone,
      NO_PROXY: "127.0.0.1",
      no_proxy: "127.0.0.1",
      // Global tools and the user's NuGet.Config are below this.
      DOTNET_CLI_HOME: home,
      DOTNET_ADD_GLOBAL_TOOLS_TO_PATH: "false",
      DOTNET_CLI_TELEMETRY_OPTOUT: "1",
      DOTNET_CLI_UI_LANGUAGE: "en",
      DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: "true",
      DOTNET_GENERATE_ASPNET_CERTIFICATE: "false",
      NUGET_PACKAGES: this.newFolder("packages"),
      NUGET_FALLBACK_PACKAGES: this.#linkOthersPackages(),
      // The rest only saves time, and leaves no build node behind.
      MSBUILDDISABLENODEREUSE: "1",
      NuGetAudit: "false",
      RunAnalyzers: "false",
      npm_config_audit: "false",
      npm_config_prefer_offline: "true",
      npm_config_update_notifier: "false",
    };
    this.#commitWorkingTree();
  }

  newFolder(name) {
    const folder = join(this.folder, name);
    mkdirSync(folder);
    return folder;
  }

  /** Starts shell lines, which stop at the first that fails. */
  start(lines, cwd, env) {
    const script = lines.split("\n").map((line) => `{ ${line}\n}`);
    // In a process group of its own, because `dotnet run` and the shell have children.
    const options = { cwd, env: { ...this.#env, ...env }, detached: true, stdio: ["ignore", "pipe", "pipe"] };
    const child = spawn("sh", ["-c", script.join(" && ")], options);
    const program = { lines, child, output: "", closed: once(child, "close") };
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (program.output += chunk));
    this.#running.add(program);
    program.closed.then(() => this.#running.delete(program));

    /** Resolves to the match, once the output has one. */
    program.prints = (pattern) =>
      new Promise((resolve, reject) => {
        const look = () => pattern.test(program.output) && resolve(program.output.match(pattern));
        child.stdout.on("data", look);
        look();
        program.closed.then(() =>
          reject(new Error(`${lines}\nended before it printed ${pattern}:\n${program.output}`)),
        );
      });
    return program;
  }

  async run(lines, cwd, env) {
    const program = this.start(lines, cwd, env);
    const [code] = await program.closed;
    if (code !== 0) throw new Error(`${lines}\nexited with ${code}:\n${program.output}`);
    return program.output;
  }

  /** What the programs that still run have printed, to explain a timeout. */
  get transcript() {
    return [...this.#running].map(({ lines, output }) => `$ ${lines}\n${output}`).join("\n");
  }

  async dispose() {
    const running = [...this.#running];
    for (const { child } of running) if (child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    await Promise.all(running.map(({ closed }) => closed));
    rmSync(this.folder, { recursive: true });
  }

  /** NuGet only reads a fallback folder. This one spares the downloads, and cannot hold a Twinwire of an earlier build. */
  #linkOthersPackages() {
    const links = this.newFolder("fallback");
    const cache = process.env.NUGET_PACKAGES || join(homedir(), ".nuget/packages");
    for (const name of existsSync(cache) ? readdirSync(cache) : []) {
      if (!name.startsWith("twinwire")) symlinkSync(join(cache, name), join(links, name));
    }
    return links;
  }

  #commitWorkingTree() {
    const git = (cwd, ...args) => execFileSync("git", args, { cwd, env: this.#env, encoding: "utf8" });
    for (const file of git(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0")) {
      if (file && existsSync(join(root, file))) cpSync(join(root, file), join(this.clone, file));
    }
    const settings = ["user.name=Test", "user.email=test@example.com", "commit.gpgSign=false", "core.hooksPath="];
    git(this.clone, "init", "--quiet");
    git(this.clone, "add", "--all");
    git(this.clone, ...settings.flatMap((each) => ["-c", each]), "commit", "--quiet", "--message=The working tree");
  }
}
