// Builds the minified scripts. A pass of terser over esbuild's output makes it some 4% smaller when gzipped,
// and arrows in place of its functions 1% more.
import { mkdir, writeFile } from "node:fs/promises";
import { build } from "esbuild";
import { minify } from "terser";
import { withArrowFunctions } from "./arrow-functions.mjs";
import { findInternalNames } from "./internal-names.mjs";

const SCRIPTS = {
  "twinwire.js": "src/ClientJs/src/scripts/basic.ts",
  "twinwire.full.js": "src/ClientJs/src/scripts/full.ts",
};
const mangleProps = new RegExp(`^(${findInternalNames("src/ClientJs").join("|")})$`);
const compress = async (code) => (await minify(code, { ecma: 2020, compress: { passes: 2, sequences: false } })).code;

await mkdir("dist", { recursive: true });
for (const [name, entry] of Object.entries(SCRIPTS)) {
  const options = { entryPoints: [entry], bundle: true, minify: true, mangleProps, target: "es2022", write: false };
  const { outputFiles } = await build(options);
  const code = await compress(outputFiles[0].text);
  await writeFile(`dist/${name}`, await compress(withArrowFunctions(code)));
}
