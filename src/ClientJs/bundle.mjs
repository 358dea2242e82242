// Builds the minified scripts. Terser's output gzips several percent smaller than that of esbuild's own minifier.
import { mkdir, writeFile } from "node:fs/promises";
import { build } from "esbuild";
import { minify } from "terser";
import { findInternalNames } from "./internal-names.mjs";

const SCRIPTS = { "twinwire.js": "src/scripts/basic.ts", "twinwire.full.js": "src/scripts/full.ts" };
const regex = new RegExp(`^(${findInternalNames().join("|")})$`);

await mkdir("dist", { recursive: true });
for (const [name, entry] of Object.entries(SCRIPTS)) {
  const { outputFiles } = await build({ entryPoints: [entry], bundle: true, target: "es2022", write: false });
  const { code } = await minify(outputFiles[0].text, {
    ecma: 2020,
    compress: { passes: 3 },
    mangle: { properties: { regex, builtins: true } },
  });
  await writeFile(`dist/${name}`, code);
}
