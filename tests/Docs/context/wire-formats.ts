// The part of npm's transaction-manager that the page uses. The package has no types, and tests/Compat runs the real one.
interface Namespace {
  cmd(name: string, data?: unknown): Promise<unknown>;
  event(name: string, data?: unknown): void;
  on(type: "cmd" | "event", listener: (message: unknown) => void): void;
}

declare global {
  const tm: Namespace & { namespace(name: string): Namespace };
  function show(message: unknown): void;
}

export {};
