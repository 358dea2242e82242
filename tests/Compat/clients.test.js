// One file, so that all the clients share one server.
import { describe } from "vitest";
import { especial } from "./clients/especial.js";
import { jsonRpc } from "./clients/json-rpc.js";
import { transactionManager } from "./clients/transaction-manager.js";
import { webSocketApi } from "./clients/websocketapi.js";
import { useServer } from "./support/server.js";

const server = useServer();

describe("websocketapi", () => webSocketApi(server));
describe("json-rpc-2.0", () => jsonRpc(server));
describe("transaction-manager", () => transactionManager(server));
describe("especial", () => especial(server));
