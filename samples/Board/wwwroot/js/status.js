import { byId } from "./dom.js";

const STATES = { connecting: "Connecting…", connected: "Live", reconnecting: "Offline, retrying…", closed: "Offline" };

export function showConnection(client) {
  client.onState((state) => {
    byId("connection").dataset.state = state;
    byId("connection").textContent = STATES[state];
  });
}

export function showStats(client) {
  client.onSnapshot("stats", ({ data, stale }) => {
    byId("stats-stale").hidden = !stale;
    if (!data) return;
    byId("stats").textContent = `${data.done} of ${data.total} done`;
    byId("progress").value = data.total ? data.done / data.total : 0;
  });
}
