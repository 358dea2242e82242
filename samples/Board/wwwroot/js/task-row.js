import { fromTemplate, showError } from "./dom.js";

/** One task's row. `onSettled` is called when it is ready to show the server's state again. */
export function createTaskRow(client, id, { openNote, onSettled }) {
  const element = fromTemplate("task");
  const [label, form, actions, message] = element.children;
  const [checkbox, title] = label.children;
  const [note, rename, remove] = actions.children;
  const field = form.elements.title;
  const task = client.api(`todos/${id}`);
  let todo;
  let writes = 0;

  element.dataset.id = id;
  checkbox.addEventListener("change", () => write(() => task.patch({ done: checkbox.checked })));
  note.addEventListener("click", () => openNote(todo));
  remove.addEventListener("click", () => write(() => task.delete()));
  rename.addEventListener("click", () => {
    setRenaming(true);
    field.value = todo.title;
    field.focus();
    field.select();
  });

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const sent = field.value;
    if ((await write(() => task.patch({ title: sent }))) && field.value === sent) form.reset();
  });
  form.addEventListener("keydown", (event) => {
    if (event.key === "Escape") form.reset();
  });
  form.addEventListener("reset", () => {
    const hadFocus = form.contains(document.activeElement);
    setRenaming(false);
    if (hadFocus) rename.focus();
    onSettled();
  });

  function setRenaming(isRenaming) {
    form.hidden = !isRenaming;
    label.hidden = actions.hidden = isRenaming;
    showError(message, null, field);
  }

  async function write(send) {
    writes++;
    try {
      await send();
      showError(message, null, field);
      return true;
    } catch (error) {
      showError(message, error, field);
      return false;
    } finally {
      writes--;
      onSettled();
    }
  }

  function update(latest) {
    // A snapshot from before the click must not flip the box back.
    if (writes === 0) checkbox.checked = latest.done;

    // A patch keeps the identity of the rows that it does not change.
    if (latest === todo) return;
    todo = latest;
    title.textContent = todo.title;
    note.textContent = todo.hasNote ? "Note" : "Add note";
    note.classList.toggle("filled", todo.hasNote);
    for (const button of actions.children) button.setAttribute("aria-label", `${button.textContent}: ${todo.title}`);
  }

  return { element, update, isRenaming: () => !form.hidden };
}
