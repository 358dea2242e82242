import type { Wire } from "../../../ClientJs/src/index.js";
import type { Pool } from "../connections/pool.js";
import { isSocketOnly } from "../swagger/operation.js";
import type { Execution, Fetch, PathMethod, Stored } from "../swagger/system.js";
import { checkOrigin } from "./origin.js";
import { type Delivery, sendByHttp, sendBySocket } from "./send.js";

export type Calls = ReturnType<typeof createCalls>;

/** Remembers, for each operation, the wire that was chosen and the one that its last response took. */
export function createCalls(prefixes: string[], pool: Pool) {
  const choices = new Map<string, Wire>();
  const deliveries = new Map<string, Delivery>();
  const keyOf = ([path, method]: PathMethod) => `${method} ${path}`;
  const choiceOf = (operation: PathMethod, definition: Stored) =>
    choices.get(keyOf(operation)) ?? (isSocketOnly(definition) ? "ws" : "http");

  return {
    choiceOf,
    choose: (operation: PathMethod, wire: Wire) => choices.set(keyOf(operation), wire),
    deliveryOf: (operation: PathMethod) => deliveries.get(keyOf(operation)),

    fetchFor({ pathName, method, operation }: Execution): Fetch {
      const pathMethod: PathMethod = [pathName, method];
      return async (_, request) => {
        try {
          checkOrigin(request);
          const bySocket = choiceOf(pathMethod, operation) === "ws";
          const [response, delivery] = await (bySocket ? sendBySocket(prefixes, pool, request) : sendByHttp(request));
          deliveries.set(keyOf(pathMethod), delivery);
          return response;
        } catch (error) {
          deliveries.delete(keyOf(pathMethod));
          throw error;
        }
      };
    },
  };
}
