/** Calls back when a page regains the network or changes visibility, which is when a link may turn out to have died. */
export function onWake(listener: () => void): () => void {
  const controller = new AbortController();
  const options = { signal: controller.signal };
  globalThis.addEventListener?.("online", listener, options);
  globalThis.document?.addEventListener("visibilitychange", listener, options);
  return () => controller.abort();
}
