import { once } from "node:events";
import { Parser } from "@asyncapi/parser";
import Ajv from "ajv";
import { onTestFinished } from "vitest";
import WebSocket from "ws";
import { eventually } from "./server.js";

const parser = new Parser();

/** The errors and warnings that the official parser finds. */
export async function faultsIn(text) {
  const diagnostics = await parser.validate(text);
  return diagnostics
    .filter(({ severity }) => severity <= 1)
    .map(({ message, path }) => `${path.join("/")}: ${message}`);
}

/** Reads a document, and tells which of its messages a frame is. */
export function readDocument(document) {
  const ajv = new Ajv({ strict: false, validateFormats: false }).addSchema(document, "document");
  const at = (pointer) =>
    pointer
      .split("/")
      .slice(1)
      .reduce((node, key) => node[key], document);
  const resolve = (pointer) => (at(pointer).$ref ? resolve(at(pointer).$ref) : pointer);

  /** The schemas let unknown fields pass, as the protocol does. A real frame must have none. */
  function fits(pointer, frame) {
    const payload = `${resolve(pointer)}/payload`;
    const isKnown = (field) => field in at(payload).properties;
    return ajv.validate(`document${payload}`, frame) && (Array.isArray(frame) || Object.keys(frame).every(isKnown));
  }

  /** The names of the messages of an operation, or of its reply, that a frame fits. */
  return ({ messages }, frame) =>
    messages.filter(({ $ref }) => fits($ref, frame)).map(({ $ref }) => $ref.split("/").at(-1));
}

/** Opens a socket at one of a document's servers, and keeps all that crosses it. */
export async function connect({ protocol, host, pathname }) {
  const socket = new WebSocket(`${protocol}://${host}${pathname}`);
  const [sent, frames] = [[], []];
  const taken = new Set();
  socket.on("message", (data) => frames.push(JSON.parse(data)));
  onTestFinished(() => socket.terminate());
  await once(socket, "open");

  return {
    sent,
    frames,
    sendText: (text) => socket.send(text),

    send(message) {
      sent.push(message);
      socket.send(JSON.stringify(message));
    },

    /** Waits for a message with these fields that has not been taken before. */
    async next(fields) {
      const fits = (message) =>
        !taken.has(message) && Object.entries(fields).every(([key, value]) => message[key] === value);
      await eventually(() => frames.flat()).toSatisfy((messages) => messages.some(fits));
      const message = frames.flat().find(fits);
      taken.add(message);
      return message;
    },
  };
}
