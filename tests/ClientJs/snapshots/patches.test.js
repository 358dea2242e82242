import fc from "fast-check";
import { applyPatch as applyIndependently } from "rfc6902";
import { expect, test } from "vitest";
import { applyPatch } from "../../../src/ClientJs/src/snapshots/patch.ts";
import { connect, newKey, watch } from "../support/client.js";
import { Digits, losslessJson } from "../support/lossless.js";
import { useServer } from "../support/server.js";

const server = useServer();

const rows = (count) => Array.from({ length: count }, (_, id) => ({ id, title: `Row ${id}`, tags: ["a", "b"] }));
const patches = (client) => client.received.filter((message) => message.patch);

function freeze(value) {
  if (value && typeof value === "object") Object.values(Object.freeze(value)).forEach(freeze);
  return value;
}

async function watchValue(text, options) {
  const client = await connect(server, options);
  const name = `values/${newKey()}`;
  await server.request("PUT", name, text);
  const watcher = watch(client, name);
  await watcher.shows({ status: 200 });
  return { client, watcher, name };
}

test("unchanged rows keep their identity through an edit, an insert, a removal and a move", async () => {
  const { client, watcher, name } = await watchValue(JSON.stringify(rows(200)));
  const changes = [
    (list) => list.with(100, { ...list[100], title: "Edited" }),
    (list) => list.toSpliced(3, 0, { id: 200, title: "New", tags: [] }),
    (list) => list.toSpliced(150, 1),
    (list) => [list.at(-1), ...list.slice(0, -1)],
  ];
  for (const change of changes) {
    const before = freeze(watcher.now.data);
    const after = change(before);
    await client.api(name).put(after);
    expect(watcher.now.data).toEqual(after);
    expect(watcher.now.last).toBe(before);
    const kept = (list) => list.filter((row) => before.includes(row)).length;
    expect(kept(watcher.now.data)).toBe(kept(after));
  }
  expect(patches(client)).toHaveLength(4);
});

test("__proto__ and constructor are only data", async () => {
  const text = (members) => `{"rows":${JSON.stringify(rows(20))}${members}}`;
  const { client, watcher, name } = await watchValue(text(""));
  const steps = [
    ',"__proto__":{"polluted":1}',
    ',"__proto__":{"polluted":2},"constructor":{"prototype":{"polluted":3}}',
    ',"constructor":{"prototype":{"polluted":4}}',
  ];
  for (const members of steps) {
    await client.api(name).put(JSON.parse(text(members)));
    expect(JSON.stringify(watcher.now.data)).toBe(text(members));
    expect(Object.getPrototypeOf(watcher.now.data)).toBe(Object.prototype);
  }
  expect([patches(client).length, client.registrations().length, {}.polluted]).toEqual([3, 1, undefined]);
});

test("the lossless option keeps every digit in snapshots and patches", async () => {
  const text = (whole) =>
    `{"whole":${whole},"fraction":0.1234567890123456789012345678,"rows":${JSON.stringify(rows(20))}}`;
  const { client, watcher, name } = await watchValue(text("9007199254740993"), { json: losslessJson });
  expect(losslessJson.stringify(watcher.now.data)).toBe(text("9007199254740993"));

  await client.api(name).put({ ...watcher.now.data, whole: new Digits("9007199254740995") });
  expect(losslessJson.stringify(watcher.now.data)).toBe(text("9007199254740995"));
  expect(patches(client)).toHaveLength(1);
});

test.each([
  ["made against another value", { base: "another" }, expect.any(String)],
  ["that does not apply", { patch: [{ op: "remove", path: "/999" }] }, undefined],
])("a patch %s leads to a fresh read under a new id", async (_, fault, etag) => {
  const rewrite = (message) => (message.patch ? { ...message, ...fault } : message);
  const { client, watcher, name } = await watchValue(JSON.stringify(rows(50)), { rewrite });
  await client.api(name).put(rows(51));

  expect(watcher.seen.map(({ data }) => data)).toEqual([rows(50), rows(51)]);
  const [first, second] = client.registrations();
  expect(client.sent).toContainEqual({ type: "cancel", id: first.id });
  expect(second.id).not.toBe(first.id);
  expect(second.etag).toEqual(etag);
});

test.each([
  { op: "add", path: "/__proto__/polluted", value: 1 },
  { op: "add", path: "/constructor/prototype/polluted", value: 1 },
  { op: "add", path: "/list/3", value: 1 },
  { op: "add", path: "/list/01", value: 1 },
  { op: "add", path: "/text/0", value: 1 },
  { op: "add", path: "/member" },
  { op: "add", path: "list", value: 1 },
  { op: "replace", path: "/list/length", value: 0 },
  { op: "replace", path: "/missing", value: 1 },
  { op: "remove", path: "/list/-" },
  { op: "remove", path: "" },
  { op: "move", from: "/list", path: "/list/0" },
  { op: "unknown", path: "/text", value: 1 },
])("the operation %j does not apply", (operation) => {
  expect(() => applyPatch(freeze({ list: [1, 2], text: "ab" }), [operation])).toThrow("does not apply");
});

test("the server's diffs give the new value, in this client and in an independent library", async () => {
  const key = fc.oneof(
    fc.constantFrom("", "id", "a/b", "~0", "~1", "-", "0", "length", "é🥛"),
    fc.string({ maxLength: 2 }),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.nat(3), fc.double({ noNaN: true }), fc.string(), fc.constantFrom(null, true, false)),
      fc.array(tie("value"), { maxLength: 8 }),
      fc.dictionary(key, tie("value"), { maxKeys: 6 }),
    ),
  }));
  const edit = fc.record({ where: fc.nat(), kind: fc.nat(3), at: fc.nat(), to: fc.nat(), key, value });
  const containers = (node) =>
    node && typeof node === "object" ? [node, ...Object.values(node).flatMap(containers)] : [];

  // Unrelated values would nearly always be replaced whole, so the new value is an edited copy of the old.
  function edited(text, edits) {
    const root = JSON.parse(text);
    for (const { where, kind, at, to, key, value } of edits) {
      const all = containers(root);
      const target = where % 2 ? root : all[where % all.length];
      const position = at % (Object.keys(target).length || 1);
      const fresh = structuredClone(value);
      if (!Array.isArray(target)) {
        if (kind < 2) target[key] = fresh;
        else delete target[Object.keys(target)[position]];
      } else if (kind < 2) target.splice(position, kind, fresh);
      else if (kind === 2) target.splice(position, 1);
      else target.splice(to % (target.length || 1), 0, ...target.splice(position, 1));
    }
    return JSON.stringify(root);
  }

  const operations = new Set();
  const property = fc.asyncProperty(
    fc.array(value, { maxLength: 30, size: "max" }),
    fc.array(edit),
    async (old, edits) => {
      const from = JSON.stringify(old);
      const to = edited(from, edits);
      const patch = await server.request("POST", "diffs", JSON.stringify({ from, to }));
      for (const { op } of patch) operations.add(op);

      // That library changes its argument in place, so it cannot replace a document that is not wrapped.
      const wrapped = { root: JSON.parse(from) };
      const below = patch.map((step) => ({
        ...structuredClone(step),
        path: `/root${step.path}`,
        from: `/root${step.from}`,
      }));
      expect(applyIndependently(wrapped, below).filter(Boolean)).toEqual([]);
      expect(wrapped.root).toEqual(JSON.parse(to));
      expect(applyPatch(freeze(JSON.parse(from)), freeze(patch))).toEqual(JSON.parse(to));
    },
  );
  await fc.assert(property, { seed: 6902, numRuns: 300 });
  expect([...operations].sort()).toEqual(["add", "move", "remove", "replace"]);
});
