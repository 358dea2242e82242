import { flushSync } from "react-dom";
import { createRoot, hydrateRoot } from "react-dom/client";
import { createClient } from "../../../src/ClientJs/src/index.ts";
import { app, renders } from "./app.jsx";

const traffic = {};

class RecordingSocket extends WebSocket {
  constructor(url) {
    super(url);
    traffic.sockets++;
  }

  send(frame) {
    const { type, method, path } = JSON.parse(frame);
    if (method === "SNAPSHOT") traffic.subscribed.push(path);
    if (type === "cancel") traffic.cancelled++;
    super.send(frame);
  }
}

const newContainer = () => document.body.appendChild(document.createElement("div"));
const roots = [];
let client;

Object.assign(window, {
  traffic,
  renders,
  begin() {
    Object.assign(traffic, { sockets: 0, subscribed: [], cancelled: 0 });
    client = createClient("/api", { WebSocket: RecordingSocket });
    roots.push(createRoot(newContainer()));
    return new Promise((resolve) => client.onConnect(resolve));
  },
  show(watchers) {
    flushSync(() => roots[0].render(app(client, watchers)));
    return document.body.textContent;
  },
  hydrate(innerHTML, watchers) {
    roots.push(hydrateRoot(Object.assign(newContainer(), { innerHTML }), app(client, watchers)));
  },
  closeClient: () => client.close(),
  resetClient: () => client.reset(),
  end() {
    for (const root of roots.splice(0)) root.unmount();
    client.close();
  },
});
