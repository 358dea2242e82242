import { type Calls, createCalls } from "./calls/calls.js";
import { WireChoice, WireTaken } from "./calls/wire-views.js";
import { createPool, type Pool } from "./connections/pool.js";
import { onAuthorize } from "./swagger/authorization.js";
import { isLive, type Operation, type OperationProps, readOperation } from "./swagger/operation.js";
import { borrowReact, type Component, React, type Rendered } from "./swagger/react.js";
import type { Execution, System } from "./swagger/system.js";
import { WatchSection } from "./watch/watch-section.js";

/** Makes the Swagger UI plugin for the gateways at these absolute URLs, each of which ends in a slash. */
export function createPlugin(prefixes: string[]) {
  // Swagger UI calls a plugin once for its parts and again for `afterLoad`, so state has to live outside it.
  const pool = createPool();
  const calls = createCalls(prefixes, pool);
  return (system: System) => {
    borrowReact(system.React);
    return extend(prefixes, pool, calls);
  };
}

function extend(prefixes: string[], pool: Pool, calls: Calls) {
  const Current = React.createContext<Operation | undefined>(undefined);

  /** Wraps a part of an operation, and adds to it where the operation can be tried out. */
  const adding =
    (place: "before" | "after", render: (operation: Operation, system: System) => Rendered) =>
    (Original: Component<object>, system: System) =>
    (props: object) => {
      const operation = React.useContext(Current);
      const addition = operation?.mayRun && render(operation, system);
      return (
        <>
          {place === "before" && addition}
          <Original {...props} />
          {place === "after" && addition}
        </>
      );
    };

  return {
    afterLoad: (system: System) => void onAuthorize(system, pool.dropSignedIn),

    statePlugins: {
      spec: {
        wrapActions: {
          executeRequest: (original: (execution: Execution) => unknown) => (execution: Execution) =>
            original({ ...execution, userFetch: calls.fetchFor(execution) }),
        },
      },
    },

    wrapComponents: {
      operation: (Original: Component<OperationProps>) => (props: OperationProps) => (
        <Current.Provider value={readOperation(props)}>
          <Original {...props} />
        </Current.Provider>
      ),

      parameters: adding("after", (operation) => operation.isEditable && <WireChoice {...{ calls, operation }} />),

      responses: adding(
        "before",
        (operation, system) => isLive(operation) && <WatchSection {...{ system, prefixes, pool, operation }} />,
      ),

      liveResponse: adding("before", ({ pathMethod }) => {
        const delivery = calls.deliveryOf(pathMethod);
        return delivery && <WireTaken delivery={delivery} />;
      }),
    },
  };
}
