import { byId, fromTemplate } from "./dom.js";

const KEPT = 8;

export function logRequest({ status, wire }, { method, path }) {
  const entry = fromTemplate("request");
  entry.dataset.wire = wire;
  entry.classList.toggle("failed", status >= 400);
  entry.querySelector("code").textContent = `${method} ${path}`;
  entry.querySelector(".status").textContent = status;
  entry.querySelector(".badge").textContent = wire === "ws" ? "socket" : "HTTP";

  const log = byId("requests");
  log.prepend(entry);
  log.children[KEPT]?.remove();
}
