import type { Wire } from "../../../ClientJs/src/index.js";
import type { Operation } from "../swagger/operation.js";
import { React } from "../swagger/react.js";
import type { Calls } from "./calls.js";
import type { Delivery } from "./send.js";

const NAMES: Record<Wire, string> = { http: "HTTP", ws: "WebSocket" };

export function WireChoice({ calls, operation }: { calls: Calls; operation: Operation }) {
  const [wire, setWire] = React.useState(calls.choiceOf(operation.pathMethod, operation.definition));

  function choose({ target }: { target: { value: Wire } }) {
    calls.choose(operation.pathMethod, target.value);
    setWire(target.value);
  }

  return (
    <div className="twinwire-choice">
      <label>
        <span>Send by</span>
        <select value={wire} onChange={choose}>
          <option value="http">{NAMES.http}</option>
          <option value="ws">{NAMES.ws}</option>
        </select>
      </label>
    </div>
  );
}

export function WireTaken({ delivery }: { delivery: Delivery }) {
  return (
    <div className="twinwire-taken">
      <h4>Sent by</h4>
      <span className={`twinwire-badge twinwire-${delivery.wire}`}>{NAMES[delivery.wire]}</span>
      {delivery.reason && <span className="twinwire-note">{delivery.reason}</span>}
    </div>
  );
}
