import { byId, fromTemplate, showError } from "./dom.js";

const NOTICE_MS = 5000;

export function showWhoIsOnline(client) {
  let ownId;
  client.onConnect(({ id }) => {
    ownId = id;
  });

  client.onSnapshot("online", ({ data, stale }) => {
    byId("online-stale").hidden = !stale;
    if (data) byId("online").replaceChildren(...data.map(entryOf));
  });

  function entryOf({ connectionId, info }) {
    const entry = fromTemplate("visitor");
    entry.querySelector("bdi").textContent = info.name;
    entry.querySelector(".hint").hidden = connectionId !== ownId;
    return entry;
  }
}

export function announceArrivals(client) {
  const notice = byId("arrival");
  let timer;
  client.onEvent("online/arrived", ({ name }) => {
    notice.textContent = `Say hello to ${name}`;
    clearTimeout(timer);
    timer = setTimeout(() => notice.replaceChildren(), NOTICE_MS);
  });
}

/** Keeps this tab in the room, under the latest name that the server has accepted. */
export function joinRoom(client) {
  const form = byId("name");
  const field = form.elements.name;
  const message = byId("name-error");
  let accepted = sessionStorage.getItem("name") ?? `Guest ${Math.floor(100 + Math.random() * 900)}`;
  let joining;

  field.value = accepted;
  field.addEventListener("input", () => showError(message, null, field));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    showError(message, null, field);
    join(field.value.trim());
  });
  join(accepted);

  async function join(name) {
    // A join is repeated after each reconnect. The earlier one has to stop, or the two names would race.
    joining?.abort();
    joining = new AbortController();
    const { signal } = joining;
    try {
      await client.join("online", { name }, { signal, timeoutMs: Infinity });
      accepted = name;
      sessionStorage.setItem("name", name);
    } catch (error) {
      if (signal.aborted) return;
      showError(message, error, field);
      if (name !== accepted) join(accepted);
    }
  }
}
