/** Runs the application's code so that neither a throw nor a rejection harms the client or other listeners. */
export async function guarded(action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    console.error(error);
  }
}

export function createEmitter<Args extends unknown[]>() {
  const listeners = new Set<(...args: Args) => unknown>();
  return {
    on(listener: (...args: Args) => unknown): () => void {
      // Wrapped, so that one function can listen twice and each undo removes only its own.
      const entry = (...args: Args) => guarded(() => listener(...args));
      listeners.add(entry);
      return () => void listeners.delete(entry);
    },
    emit(...args: Args) {
      for (const entry of [...listeners]) if (listeners.has(entry)) entry(...args);
    },
  };
}
