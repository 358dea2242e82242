export const byId = (id) => document.getElementById(id);

export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);

/** Shows why a request failed, or clears the message if `error` is null. */
export function showError(output, error, field) {
  output.textContent = error ? explain(error) : "";
  field?.setAttribute("aria-invalid", Boolean(error?.problem?.errors));
}

function explain(error) {
  if (!(error instanceof Twinwire.StatusError)) {
    return "The server did not answer, so this may not have been saved.";
  }
  if (error.problem?.errors) return Object.values(error.problem.errors).flat().join(" ");
  if (error.status === 404) return "This task has been deleted.";
  return error.problem?.detail ?? `The server answered with status ${error.status}.`;
}
