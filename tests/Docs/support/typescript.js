// A user's project in a temporary folder: the client as its package has it, and the sample's generated types.
import { copyFileSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";
import { inRepository } from "../../Board/support/board.js";
import { read } from "./pages.js";

const options = {
  strict: true,
  checkJs: true,
  noEmit: true,
  skipLibCheck: true,
  types: [],
  lib: ["lib.es2023.d.ts", "lib.dom.d.ts"],
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.ReactJSX,
};

export async function createProject() {
  const folder = mkdtempSync(join(tmpdir(), "twinwire-docs-"));
  const write = (file, text) => {
    writeFileSync(join(folder, file), text);
    return join(folder, file);
  };
  write("package.json", '{ "type": "module" }');
  write("api.d.ts", astToString(await openapiTS(JSON.parse(read("openapi/board.json")))));
  installPackages(join(folder, "node_modules"));
  const host = cachingHost();
  let count = 0;

  return {
    remove: () => rmSync(folder, { recursive: true }),

    /** Checks each block as a module of its own, with the globals that `context` declares. */
    check(blocks, context) {
      const files = new Map(blocks.map((block) => [write(`${count++}.${extensionOf(block)}`, scriptOf(block)), block]));
      const globals = write(`${count++}.ts`, context);
      const program = ts.createProgram([...files.keys(), globals], options, host);
      const faults = ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
        const block = file && files.get(join(file.fileName));
        const place = block
          ? `${block.page}:${block.line + file.getLineAndCharacterOfPosition(start).line}`
          : "context";
        return `${place}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
      });
      return { faults, checker: program.getTypeChecker(), context: program.getSourceFile(globals) };
    },
  };
}

const extensionOf = ({ language }) => (language === "html" ? "js" : language);

/** Of a page, the inline scripts stay, on their own lines. */
const scriptOf = ({ language, code }) =>
  language === "html"
    ? code.replace(/(?:^|<\/script>).*?(?:<script>|$)/gs, (markup) => markup.replace(/.+/g, ""))
    : code;

/** The declarations are built afresh, because another test may be rewriting those in the client's own dist. */
function installPackages(modules) {
  const client = join(modules, "@twinwire/client");
  const config = ts.parseJsonConfigFileContent(
    JSON.parse(read("src/ClientJs/tsconfig.json")),
    ts.sys,
    inRepository("src/ClientJs"),
    { outDir: join(client, "dist"), emitDeclarationOnly: true, noCheck: true },
  );
  ts.createProgram(config.fileNames, config.options).emit();
  copyFileSync(inRepository("package.json"), join(client, "package.json"));

  symlinkSync(inRepository("node_modules/@types"), join(modules, "@types"), "junction");
}

/** Parses the standard library once for all pages. */
function cachingHost() {
  const host = ts.createCompilerHost(options);
  const parsed = new Map();
  return {
    ...host,
    jsDocParsingMode: ts.JSDocParsingMode.ParseForTypeErrors,
    getSourceFile(file, ...rest) {
      if (!parsed.has(file)) parsed.set(file, host.getSourceFile(file, ...rest));
      return parsed.get(file);
    },
  };
}
