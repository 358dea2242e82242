import { byId, showError } from "./dom.js";

/** Returns the function that opens a task's note. The note stays live while it is open. */
export function createNoteEditor(client) {
  const dialog = byId("note");
  const form = dialog.querySelector("form");
  const { text: field, save, cancel } = form.elements;
  const news = byId("note-news");
  let editing;

  field.addEventListener("input", () => {
    editing.isChanged = true;
  });
  cancel.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => {
    // This event comes late, and another note may be open by then.
    if (!dialog.open) editing.stop();
  });

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const saving = editing;
    const text = field.value;
    saving.sent = text;
    news.textContent = "Saving…";
    try {
      // The same call whatever the size: the client sends a large body by HTTP.
      await client.api(saving.path).put({ text });
      if (saving !== editing) return;
      if (field.value === text) dialog.close();
      else news.textContent = "Saved, but for what you have typed since.";
    } catch (error) {
      if (saving !== editing) return;
      news.textContent = "";
      showError(byId("note-error"), error, field);
    }
  });

  function show({ data, status, stale }) {
    byId("note-stale").hidden = !stale;
    if (status === 404) news.textContent = "This task has been deleted.";
    if (!data || data.text === editing.sent || data.text === editing.stored) return;

    editing.stored = data.text;
    field.readOnly = save.disabled = false;
    if (!editing.isChanged) field.value = data.text;
    news.textContent = editing.isChanged ? "Someone else has changed this note. Saving replaces theirs." : "";
  }

  return (todo) => {
    editing?.stop();
    editing = { path: `todos/${todo.id}/note`, isChanged: false };
    byId("note-heading").textContent = todo.title;
    showError(byId("note-error"), null, field);
    news.textContent = "Loading…";
    field.value = "";
    field.readOnly = save.disabled = true;
    dialog.showModal();
    editing.stop = client.onSnapshot(editing.path, show);
  };
}
