import { byId, showError } from "./dom.js";

export function handleAdding(client) {
  const form = byId("add");
  const field = form.elements.title;
  const message = byId("add-error");
  let previous = Promise.resolve();

  field.addEventListener("input", () => showError(message, null, field));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();

    // Cleared at once, so that the next task can be typed while this one is under way.
    const title = field.value;
    field.value = "";
    showError(message, null, field);

    // Calls run concurrently. Waiting for the one before keeps the tasks in the order that they were typed in.
    const adding = previous.then(() => client.api("todos").post({ title }));
    previous = adding.catch(() => {});
    try {
      await adding;
    } catch (error) {
      const hasMovedOn = field.value !== "";
      showError(message, error, hasMovedOn ? null : field);
      if (hasMovedOn) message.prepend(`“${title}”: `);
      else field.value = title;
    }
  });
}
