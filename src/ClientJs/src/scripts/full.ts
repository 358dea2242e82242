import { onCall, rpc, stream } from "../index.js";
import { Twinwire } from "./basic.js";

Object.assign(Twinwire, { stream, rpc, onCall });
