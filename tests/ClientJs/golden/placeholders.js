import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";

const PLACEHOLDER = /<(\w+)>/g;

const isContainer = (value) => typeof value === "object" && value !== null;

/** Copies JSON, passing each string to `replace` with whatever lies in the same place in `other`. */
function mapStrings(json, other, replace) {
  if (!isContainer(json)) return typeof json === "string" ? replace(json, other) : json;
  const entries = Object.entries(json).map(([key, value]) => [key, mapStrings(value, other?.[key], replace)]);
  return Array.isArray(json) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
}

/** Remembers what the placeholders of one conversation have turned out to stand for. */
export function createPlaceholders(defined) {
  const bound = {};
  const typeOf = (template) => typeof (defined[/^<(\w+)>$/.exec(template)?.[1]]?.example ?? "");

  function bind(name, offered) {
    if (defined[name].varies) return offered;
    bound[name] ??= offered;
    return bound[name];
  }

  function fillText(template) {
    const text = template.replace(PLACEHOLDER, (_, name) => bind(name, `${defined[name].example}`));
    return typeOf(template) === "number" ? Number(text) : text;
  }

  function fits(template, actual) {
    const escaped = template.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    const pattern = escaped.replace(PLACEHOLDER, (found, name) => `(?${found}${defined[name].pattern})`);
    const match = typeof actual === typeOf(template) && new RegExp(`^${pattern}$`).exec(actual);
    return match && Object.entries(match.groups ?? {}).every(([name, value]) => bind(name, value) === value);
  }

  const resolve = (expected, actual) =>
    mapStrings(expected, actual, (template, value) => (fits(template, value) ? value : template));

  return {
    /** Makes what is to be sent. A placeholder that has no value yet takes its example. */
    fill: (template) => mapStrings(template, undefined, fillText),
    matches: (expected, actual) => isDeepStrictEqual(actual, resolve(expected, actual)),
    expect: (expected, actual) => expect(actual).toStrictEqual(resolve(expected, actual)),
  };
}
