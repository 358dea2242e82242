import type { PathMethod, Stored } from "./system.js";

/** What Swagger UI gives the component of one operation. */
export interface OperationProps {
  operation: Stored;
  onTryoutClick(): void;
}

export interface Operation {
  pathMethod: PathMethod;
  /** The operation as the document has it. */
  definition: Stored;
  /** Whether the page's settings let it be tried out. */
  mayRun: boolean;
  /** Whether its form is open for typing. */
  isEditable: boolean;
  makeEditable(): void;
}

export const readOperation = ({ operation, onTryoutClick }: OperationProps): Operation => ({
  pathMethod: [operation.get("path") as string, operation.get("method") as string],
  definition: operation.get("op") as Stored,
  mayRun: !!operation.get("allowTryItOut"),
  isEditable: !!operation.get("tryItOutEnabled"),
  makeEditable: onTryoutClick,
});

export const isLive = ({ pathMethod, definition }: Operation) =>
  pathMethod[1] === "get" && !!definition.get("x-twinwire-snapshot");

export const isSocketOnly = (definition: Stored) => !!definition.get("x-twinwire-socket-only");
