import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { WebSocketServer } from "ws";
import { next } from "./next.js";

/** HTTP stacks add other headers as they please. */
const COMPARED_HEADER = /^(authorization|content-type|if-none-match|idempotency-.*)$/;

async function describeRequest(request) {
  const headers = Object.entries(request.headers).filter(([name]) => COMPARED_HEADER.test(name));
  const body = await text(request);
  expect(request.url).toMatch(/^\/api\//);
  return {
    method: request.method,
    path: request.url.slice("/api/".length),
    ...(headers.length && { headers: Object.fromEntries(headers) }),
    ...(body && { body: JSON.parse(body) }),
  };
}

/** Plays the server's part of a conversation on loopback, and holds whoever connects to the client's. */
export async function startServerReplay(placeholders) {
  const [links, exchanges, repeating] = [[], [], []];
  const server = createServer((request, response) => exchanges.push({ request, response }));
  const sockets = new WebSocketServer({ server }).on("connection", (socket, { url }) => {
    const messages = [];
    socket.on("message", (frame, isBinary) => messages.push(isBinary ? frame : JSON.parse(frame)));
    links.push({ socket, url, messages });
  });
  let link;
  let exchange;

  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets.clients) socket.terminate();
    server.close().closeAllConnections();
  });

  async function nextMessage() {
    const message = await next(link.messages);
    return repeating.some((repeat) => placeholders.matches(repeat, message)) ? nextMessage() : message;
  }

  const steps = {
    async open(query) {
      link = await next(links);
      expect(link.url).toBe(`/api${query}`);
    },
    async client(expected, { repeats }) {
      placeholders.expect(expected, await nextMessage());
      if (repeats) repeating.push(expected);
    },
    server(frame, { lost }) {
      if (!lost) link.socket.send(JSON.stringify(placeholders.fill(frame)));
    },
    close(code) {
      link.socket.close(code);
      link = undefined;
    },
    cut() {
      link.socket.terminate();
      link = undefined;
    },
    async request(expected, { lost }) {
      exchange = await next(exchanges);
      placeholders.expect(expected, await describeRequest(exchange.request));
      if (lost) exchange.response.destroy();
    },
    response(template, { lost }) {
      const { status, headers, body } = placeholders.fill(template);
      if (lost) exchange.response.destroy();
      else exchange.response.writeHead(status, headers).end(JSON.stringify(body));
    },
  };

  return {
    url: `http://127.0.0.1:${server.address().port}/api`,
    steps,
    /** The answer to one more call comes behind anything else that the client has sent. */
    async expectNothingMore() {
      if (link) {
        link.socket.send(JSON.stringify({ id: "last", method: "GET", path: "nothing" }));
        expect(await nextMessage()).toMatchObject({ id: "last" });
      }
      expect(exchanges.map(({ request }) => request.url)).toEqual([]);
    },
  };
}
