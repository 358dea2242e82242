// The parts of Swagger UI's plugin API that this plugin relies on.
import type { Component, ReactLibrary } from "./react.js";

/** An Immutable.js collection. */
export interface Stored {
  get(key: string): unknown;
  toJS(): object;
}

export type PathMethod = [path: string, method: string];

/** A request as Swagger UI has built it from the form and the Authorize dialog. */
export interface BuiltRequest {
  url: string;
  method: string;
  headers: Record<string, string>;
  body?: BodyInit;
}

export type Fetch = (url: string, request: BuiltRequest) => Promise<Response>;

export interface Execution {
  pathName: string;
  method: string;
  operation: Stored;
  spec: object;
  parameters: object;
  scheme: unknown;
  securities: object;
  /** Takes the built request in place of Swagger UI's HTTP client. */
  http?: (request: BuiltRequest) => Promise<unknown>;
  /** Stands in for `fetch`, after the application's request interceptor has run. */
  userFetch?: Fetch;
}

export interface System {
  React: ReactLibrary;
  getStore(): { subscribe(listener: () => void): () => void };
  getComponent<Props>(name: string, connected: true): Component<Props>;
  getConfigs(): { requestInterceptor(request: BuiltRequest): BuiltRequest | undefined | Promise<BuiltRequest> };
  authSelectors: { authorized(): Stored | undefined };
  specActions: {
    executeRequest(execution: Execution): void;
    validateParams(operation: PathMethod): void;
  };
  specSelectors: {
    operationScheme(...operation: PathMethod): unknown;
    parameterValues(operation: PathMethod): Stored;
    security(): Stored | undefined;
    securityDefinitions(): Stored | undefined;
    specJsonWithResolvedSubtrees(): Stored;
    validateBeforeExecute(operation: PathMethod): boolean;
  };
}
