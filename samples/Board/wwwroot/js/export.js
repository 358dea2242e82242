import { byId, showError } from "./dom.js";

export function handleExporting(client) {
  const button = byId("export");
  const bar = byId("export-progress");
  const news = byId("export-news");
  const link = byId("export-file");
  let running;

  // One button does both, so that it keeps the focus. The second half of a double click must not undo the first.
  button.addEventListener("click", ({ detail: clicks }) => {
    if (clicks > 1) return;
    if (running) running.abort();
    else run();
  });

  async function run() {
    running = new AbortController();
    button.textContent = "Cancel export";
    showError(byId("export-error"), null);
    link.hidden = true;
    bar.hidden = false;
    show(0, "Waiting for the server…");
    try {
      const { url, tasks } = await client.api("exports").post(undefined, {
        signal: running.signal,
        onProgress: ({ written, total }) => show(written / total, `${written} of ${total} written…`),
      });
      show(1, `Exported ${tasks} ${tasks === 1 ? "task" : "tasks"}.`);
      link.href = url;
      link.hidden = false;
      link.click();
    } catch (error) {
      bar.hidden = true;
      if (error instanceof Twinwire.StatusError) showError(byId("export-error"), error);
      const failure = error.status ? "The export failed." : "The server did not answer. Try again.";
      show(0, running.signal.aborted ? "Cancelled." : failure);
    } finally {
      running = undefined;
      button.textContent = "Export CSV";
    }
  }

  function show(fraction, text) {
    bar.value = fraction;
    news.textContent = text;
  }
}
