import { byId } from "./dom.js";
import { createTaskRow } from "./task-row.js";

const EMPTY = {
  "": "No tasks yet. Add one, and watch it appear in a second tab.",
  false: "Nothing is left to do.",
  true: "Nothing is done yet.",
};

export function showTasks(client, openNote) {
  const list = byId("tasks");
  const rows = new Map();
  let todos = [];
  let stop;

  watch("");
  byId("filter").addEventListener("change", (event) => watch(event.target.value));

  function watch(done) {
    stop?.();

    // Until the server answers, which is long if it is down, show what is known to match.
    todos = todos.filter((todo) => !done || String(todo.done) === done);
    byId("empty").textContent = "Loading…";
    render();

    stop = client.onSnapshot("todos", { done: done || null }, ({ data, stale }) => {
      if (!data) return;
      byId("tasks-stale").hidden = !stale;
      todos = data;
      byId("empty").textContent = EMPTY[done];
      render();
    });
  }

  // Rows are updated in place and never moved, because an element that leaves the page loses its focus.
  function render() {
    const listed = new Set(todos.map((todo) => todo.id));
    for (const [id, row] of rows) {
      if (!listed.has(id) && !row.isRenaming()) remove(id, row.element);
    }

    let next = list.firstElementChild;
    for (const todo of todos) {
      while (next && Number(next.dataset.id) < todo.id) next = next.nextElementSibling;
      if (!rows.has(todo.id)) {
        rows.set(todo.id, createTaskRow(client, todo.id, { openNote, onSettled: render }));
        list.insertBefore(rows.get(todo.id).element, next);
      }
      rows.get(todo.id).update(todo);
    }
    byId("empty").hidden = rows.size > 0;
  }

  function remove(id, element) {
    if (element.contains(document.activeElement)) {
      const neighbour = element.nextElementSibling ?? element.previousElementSibling ?? byId("add");
      neighbour.querySelector(":is(label, form):not([hidden]) > input").focus();
    }
    element.remove();
    rows.delete(id);
  }
}
