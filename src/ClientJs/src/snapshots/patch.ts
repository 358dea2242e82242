import { isRecord } from "../common/is-record.js";
import type { PatchOperation } from "../connection/messages.js";

type Container = Record<string, unknown>;

/**
 * Applies RFC 6902 operations without changing `document`: only the containers on an operation's path are copied, each
 * once, so everything else keeps its identity. Throws if the patch does not apply, and for `copy` and `test`, which
 * the server never sends.
 */
export function applyPatch(document: unknown, patch: PatchOperation[]): unknown {
  // A holder, so that the document itself is a member like any other.
  const root: Container = { "": document };
  const copies = new Set<unknown>();

  /** The container that a pointer leads into, made safe to change, and the last key. */
  function open(pointer: string): [Container, string] {
    const keys = pointer.split("/").map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
    if (keys[0]) fail();
    const last = keys.pop() as string;
    let parent = root;
    for (const key of keys) {
      let child = read(parent, key);
      if (!copies.has(child)) {
        child = Array.isArray(child) ? [...child] : isRecord(child) ? { ...child } : fail();
        copies.add(child);
        write(parent, key, child);
      }
      parent = child as Container;
    }
    return [parent, last];
  }

  function remove(parent: Container, key: string): unknown {
    const value = read(parent, key);
    if (Array.isArray(parent)) parent.splice(Number(key), 1);
    else delete parent[key];
    return value;
  }

  function add(value: unknown, parent: Container, key: string) {
    if (!Array.isArray(parent)) return write(parent, key, value);
    const appends = key === "-" || key === `${parent.length}`;
    if (!appends) read(parent, key);
    parent.splice(appends ? parent.length : Number(key), 0, value);
  }

  for (const { op, path, from, value } of patch) {
    if (op === "remove") remove(...open(path));
    else if (op === "move") add(remove(...open(from as string)), ...open(path));
    else if (value === undefined) fail();
    else if (op === "add") add(value, ...open(path));
    else if (op === "replace") {
      const [parent, key] = open(path);
      read(parent, key);
      write(parent, key, value);
    } else fail();
  }
  return read(root, "");
}

/** Only own, enumerable members are data: not `__proto__` unless the JSON has it, and not an array's `length`. */
function read(parent: Container, key: string): unknown {
  return {}.propertyIsEnumerable.call(parent, key) ? parent[key] : fail();
}

/** Assignment would take the key `__proto__` for the prototype. */
function write(parent: Container, key: string, value: unknown) {
  Object.defineProperty(parent, key, { value, writable: true, enumerable: true, configurable: true });
}

function fail(): never {
  throw new Error("The patch does not apply");
}
