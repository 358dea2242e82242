// tests/Host.Tests holds the schema to the keys that the command reads.
import Ajv from "ajv";
import { expect, test } from "vitest";
import { blocksFor } from "./support/checks.js";
import { namesIn, read, rowsUnder } from "./support/pages.js";

const schema = JSON.parse(read("src/Host/twinwire.schema.json"));
const fits = new Ajv({ allowUnionTypes: true }).compile(schema);
const rows = rowsUnder("docs/host.md", "The config file");
const { $schema, ...top } = schema.properties;
const keys = [...Object.entries(top), ...Object.entries(top.routes.items.properties)];

test.each(blocksFor("config"))("the config at $place fits the schema", ({ code }) => {
  const config = JSON.parse(code.replace(/ \/\/ .*/g, ""));

  expect(fits(config) ? [] : fits.errors).toEqual([]);
  expect(fits({ ...config, pol: "1s" })).toBe(false);
});

test("the tables have each key of the file and of a route, and no others", () => {
  const documented = rows.flatMap(([names]) => namesIn(names));

  expect(documented.sort()).toEqual(keys.map(([name]) => name).sort());
});

test("the tables give each default", () => {
  for (const [name, key] of keys) {
    const [, shown] = rows.find(([names]) => namesIn(names).includes(name));
    const defaults = [key, ...Object.values(key.properties ?? {})].filter((each) => "default" in each);
    for (const each of defaults) expect(shown, name).toMatch(new RegExp(`\\b${each.default}\\b`));
  }
});

test("the page names each key of a nested object", () => {
  const nested = [top.upstreams.items, top.breaker, top.jwt, top.routes.items.properties.rateLimit];
  const names = nested.flatMap(({ properties }) => Object.keys(properties));

  expect(names.filter((name) => !read("docs/host.md").includes(`\`${name}\``))).toEqual([]);
});
