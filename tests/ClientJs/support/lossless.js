/** A number as its digits, in the manner of the lossless-json package, which wraps every number. */
export class Digits {
  constructor(text) {
    this.text = text;
  }

  valueOf() {
    return Number(this.text);
  }

  toJSON() {
    return `#${this.text}`;
  }
}

export const losslessJson = {
  parse: (text) =>
    JSON.parse(
      text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token.startsWith('"') ? token : `"#${token}"`)),
      (_, value) => (typeof value === "string" && value.startsWith("#") ? new Digits(value.slice(1)) : value),
    ),
  stringify: (value) => JSON.stringify(value).replace(/"#([^"]*)"/g, "$1"),
};
