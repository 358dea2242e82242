import type { Client } from "@twinwire/client";

declare global {
  const client: Client;
  const order: object;
  const editor: HTMLTextAreaElement;
  function checkWhetherOrdered(order: object): Promise<void>;
  function showDialog(question: unknown, signal: AbortSignal): Promise<boolean>;
  function showError(error: Error): void;
  function show(message: unknown): void;
}
