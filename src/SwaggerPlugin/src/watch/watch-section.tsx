import type { Pool } from "../connections/pool.js";
import { onAuthorize } from "../swagger/authorization.js";
import { type RequestSource, readForm } from "../swagger/form.js";
import type { Operation } from "../swagger/operation.js";
import { React } from "../swagger/react.js";
import type { System } from "../swagger/system.js";
import { History } from "./history.js";
import { Value } from "./value.js";
import { startWatch } from "./watch.js";
import type { Phase, WatchState } from "./watch-state.js";

const PHASES: Record<Phase, string> = {
  connecting: "Connecting",
  live: "Live",
  polling: "Not live",
  stale: "Stale",
  ended: "Ended",
  stopped: "Stopped",
};

interface Props {
  system: System;
  prefixes: string[];
  pool: Pool;
  operation: Operation;
}

/** Swagger UI unmounts the body of an operation when it or its tag is collapsed, and that ends the watch. */
export function WatchSection({ system, prefixes, pool, operation }: Props) {
  const [run, setRun] = React.useState<{ source: RequestSource } | undefined>();
  const [state, setState] = React.useState<WatchState | undefined>();

  React.useEffect(() => {
    if (!run) return;
    const watch = startWatch(prefixes, pool, run.source, setState);
    const stopListening = onAuthorize(system, watch.renew);
    return () => {
      stopListening();
      watch.stop();
    };
  }, [run]);

  function watch() {
    const source = readForm(system, operation);
    if (source) setRun({ source });
    else operation.makeEditable();
  }

  const isRunning = run && state?.phase !== "ended";
  return (
    <section className="twinwire-watch" aria-label="Live value">
      <div className="opblock-section-header">
        <h4>Live value</h4>
        <span role="status">
          {state && <span className={`twinwire-badge twinwire-${state.phase}`}>{PHASES[state.phase]}</span>}
        </span>
        <button
          type="button"
          className={`btn try-out__btn ${isRunning ? "cancel" : ""}`}
          onClick={isRunning ? () => setRun(undefined) : watch}
        >
          {isRunning ? "Stop" : "Watch"}
        </button>
      </div>
      {state && <Watched system={system} state={state} />}
    </section>
  );
}

function Watched({ system, state }: { system: System; state: WatchState }) {
  const { reason, url, unsentHeaders, value, history } = state;
  return (
    <div className="twinwire-watched">
      {url && <h4>Subscription URL</h4>}
      {url && <pre className="microlight twinwire-url">{url}</pre>}
      {reason && <p className="twinwire-note">{reason}</p>}
      {unsentHeaders.length > 0 && (
        <p className="twinwire-note">A subscription carries no headers. Left out: {unsentHeaders.join(", ")}.</p>
      )}
      <div className="twinwire-columns">
        {value && <Value system={system} status={value.status} data={value.data} />}
        {history.length > 0 && <History entries={history} />}
      </div>
    </div>
  );
}
