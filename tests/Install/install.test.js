// Packs a copy of the working tree once, and installs from it in each way that the manual describes.
import { once } from "node:events";
import { copyFileSync, cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { strFromU8, unzipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { read } from "../Docs/support/pages.js";
import { Machine } from "./support/machine.js";
import { examples, install } from "./support/manual.js";

vi.setConfig({ testTimeout: 400_000, hookTimeout: 600_000 });

const { version } = JSON.parse(read("package.json"));
const LIBRARIES = {
  "Twinwire.Protocol": { frameworks: ["net10.0", "net8.0"], needs: [] },
  "Twinwire.Gateway": { needs: ["FluentValidation", "Swashbuckle.AspNetCore", "Twinwire.Protocol"] },
  "Twinwire.Gateway.Redis": { needs: ["StackExchange.Redis", "Twinwire.Gateway"] },
  "Twinwire.Gateway.Compat": { needs: ["Twinwire.Gateway"] },
  "Twinwire.Testing": { needs: ["Microsoft.AspNetCore.Mvc.Testing", "Twinwire.Client", "Twinwire.Gateway"] },
  "Twinwire.Client": {
    frameworks: ["net10.0", "net8.0"],
    needs: [
      "Microsoft.Extensions.DependencyInjection.Abstractions",
      "Microsoft.Extensions.Logging.Abstractions",
      "Polly.Core",
      "Twinwire.Protocol",
    ],
  },
};
const PACKAGES = [...Object.keys(LIBRARIES), "Twinwire.Host"];

let machine;
let installLog;
const apps = {};

beforeAll(async () => {
  machine = new Machine();
  apps.packages = join(machine.folder, "hello");
  apps.source = machine.newFolder("from-source");
  const withoutDotNet = machine.newFolder("without-dotnet");
  writeFileSync(join(withoutDotNet, "dotnet"), "#!/bin/sh\nexit 127\n", { mode: 0o755 });

  [installLog] = await Promise.all([
    machine.run(install.packages, machine.clone),
    machine
      .run(`PATH="${withoutDotNet}${delimiter}$PATH"\n${install.git}`, apps.source)
      .then(() => machine.run(install.references, apps.source)),
  ]);
});
afterAll(() => machine?.dispose());

const unzip = (name, extension) => unzipSync(readFileSync(join(machine.feed, `${name}.${version}.${extension}`)));
const visible = (folder) => readdirSync(folder).filter((name) => !name.startsWith("."));

describe("packing", () => {
  test("makes every package at the version in package.json, with no warning and no test tool", () => {
    const nuGet = PACKAGES.flatMap((name) => [`${name}.${version}.nupkg`, `${name}.${version}.snupkg`]);
    expect(visible(machine.feed).sort()).toEqual([...nuGet, `twinwire-client-${version}.tgz`].sort());
    expect(installLog).not.toMatch(/\bwarn/i);

    const testTools = Object.keys(JSON.parse(read("tests/package.json")).devDependencies);
    expect(testTools.filter((name) => existsSync(join(machine.clone, "node_modules", name)))).toEqual([]);
  });

  test.each(PACKAGES)("%s has its README, licence, XML docs and symbols, and no path of this machine", (name) => {
    const [files, symbols] = [unzip(name, "nupkg"), unzip(name, "snupkg")];
    const manifest = strFromU8(files[`${name}.nuspec`]);
    expect(manifest).toContain("<readme>README.md</readme>");
    expect(manifest).toContain('<license type="expression">MIT</license>');
    expect(manifest).toMatch(/<tags>twinwire /);
    expect(strFromU8(files["README.md"]).split("\n")[0]).toBe(`# ${name}`);
    expect(strFromU8(files.LICENSE)).toBe(read("LICENSE"));

    const { frameworks = ["net10.0"] } = LIBRARIES[name] ?? {};
    for (const folder of LIBRARIES[name] ? frameworks.map((each) => `lib/${each}`) : ["tools/net10.0/any"]) {
      expect(strFromU8(files[`${folder}/${name}.xml`])).toContain("<summary>");
      expect(Object.keys(symbols)).toContain(`${folder}/${name}.pdb`);
      expect(Buffer.from(files[`${folder}/${name}.dll`]).includes(`/_/artifacts/obj/${name}/`)).toBe(true);
    }
    const leaks = Object.entries({ ...files, ...symbols }).filter(([, data]) =>
      Buffer.from(data).includes(machine.folder),
    );
    expect(leaks.map(([file]) => file)).toEqual([]);
  });

  test.each(Object.keys(LIBRARIES))("%s depends on what it needs, and on no build tool", (name) => {
    const manifest = strFromU8(unzip(name, "nupkg")[`${name}.nuspec`]);
    const needs = new Set([...manifest.matchAll(/<dependency id="(.+?)"/g)].map(([, id]) => id));
    expect([...needs].sort()).toEqual(LIBRARIES[name].needs);
  });

  test("the examples in the packages' READMEs are those that run here", () => {
    expect(read("src/Gateway/README.md")).toContain(examples.server.code);
    expect(read("src/ClientDotNet/README.md")).toContain(examples.cSharp.code);
  });
});

describe.concurrent.each([
  ["the packages and the tarball", "packages"],
  ["project references and a git URL", "source"],
])("with %s", (_, way) => {
  test("the README's server, clients and curl lines see each other's writes", async ({ expect, onTestFailed }) => {
    onTestFailed(() => console.error(machine.transcript));
    function start({ file, code, command }, origin) {
      writeFileSync(join(apps[way], file), code.replace(examples.origin, origin));
      return machine.start(command.replace(examples.origin, origin), apps[way]);
    }

    const server = start(examples.server, "http://127.0.0.1:0");
    const [, origin] = await server.prints(/Now listening on: (\S+)\n/);
    const [post, watch] = examples.curl.map((line) => line.replace(examples.origin, origin));

    const javaScript = start(examples.javaScript, origin);
    await javaScript.prints(/^Tea$/m);
    const cSharp = start(examples.cSharp, origin);
    await Promise.all([cSharp, javaScript].map((client) => client.prints(/^Tea, Bread$/m)));

    const curl = machine.start(`${watch} --silent`, apps[way]);
    await curl.prints(/"Bread"/);
    await machine.run(`${post} --fail`, apps[way]);
    await Promise.all([cSharp, javaScript].map((client) => client.prints(/^Tea, Bread, Milk$/m)));
    await curl.prints(/"Milk"/);

    // A value is given again when only its state changes, as when the socket takes over from HTTP.
    const printed = ({ output }) => [...new Set(output.trim().split("\n"))];
    expect(printed(javaScript)).toEqual(["Tea", "Tea, Bread", "Tea, Bread, Milk"]);
    expect(printed(cSharp)).toEqual(["Tea, Bread", "Tea, Bread, Milk"]);
    expect(server.output).not.toMatch(/\b(warn|fail)/);
    const installed = createRequire(join(apps[way], "package.json"));
    for (const script of ["twinwire.js", "twinwire.full.js"]) {
      const served = await (await fetch(`${origin}/api/${script}`)).text();
      expect(served).toBe(readFileSync(installed.resolve(`@twinwire/client/${script}`), "utf8"));
    }
  });

  test("npm has installed the client with its README and licence, and nothing else", ({ expect }) => {
    const modules = join(apps[way], "node_modules");
    expect(visible(modules)).toEqual(["@twinwire", "ws"]);
    expect(readdirSync(join(modules, "@twinwire/client")).sort()).toEqual([
      "LICENSE",
      "README.md",
      "dist",
      "package.json",
    ]);
  });
});

test("the git URL gives the same files as the tarball, and a strict TypeScript program compiles against them", async () => {
  const client = (way) => join(apps[way], "node_modules/@twinwire/client");
  await machine.run(`diff -r -x package.json "${client("packages")}" "${client("source")}"`, machine.folder);

  const [packed, cloned] = ["packages", "source"].map((way) =>
    JSON.parse(readFileSync(join(client(way), "package.json"))),
  );
  expect(cloned).toMatchObject(packed);
  expect(packed).not.toHaveProperty("scripts");

  copyFileSync(new URL("support/consumer.ts", import.meta.url), join(apps.packages, "consumer.mts"));
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const flags = "--strict --exactOptionalPropertyTypes --module nodenext --skipDefaultLibCheck --noEmit";
  expect(await machine.run(`node "${tsc}" ${flags} consumer.mts`, apps.packages)).toBe("");
});

test("a trimmed program on .NET 8 is published with no warning, and watches, writes and reads a problem", async () => {
  cpSync(new URL("support/Trimmed", import.meta.url), join(apps.packages, "Trimmed"), { recursive: true });
  const log = await machine.run(`dotnet publish Trimmed -o trimmed-out -p:TwinwireVersion=${version}`, apps.packages);
  expect(log).not.toMatch(/\bwarn/i);

  const server = machine.start("dotnet run --no-build --project Server --urls http://127.0.0.1:0", apps.packages);
  const [, origin] = await server.prints(/Now listening on: (\S+)\n/);
  await machine.run(`${examples.curl[0].replace(examples.origin, origin)} --fail`, apps.packages);

  const output = await machine.run(`trimmed-out/Trimmed ${origin}/api`, apps.packages);
  expect(output).toBe(".NET 8, reflection False\nLast: Milk\nLast: Rice\n404 no_endpoint by WebSocket\n");
});

test("the installed twinwire command stands in front of a service", async ({ onTestFinished }) => {
  expect(await machine.run(install.tool, machine.folder)).toMatch(new RegExp(`^(twinwire )?${version}\\b`, "m"));
  expect(visible(join(machine.folder, "home/.dotnet/tools"))).toEqual(["twinwire"]);

  const upstream = createServer(({ url }, response) => response.end(`You asked for ${url}`)).listen(0, "127.0.0.1");
  onTestFinished(() => upstream.close().closeAllConnections());
  await once(upstream, "listening");
  const command = `twinwire --upstream http://127.0.0.1:${upstream.address().port} --urls http://127.0.0.1:0`;
  const [, origin] = await machine.start(command, machine.folder).prints(/listening on (\S+)\s/);

  expect(await (await fetch(`${origin}/todos`)).text()).toBe("You asked for /todos");
});
