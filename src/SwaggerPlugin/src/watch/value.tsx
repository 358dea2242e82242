import { byteLength } from "../connections/meter.js";
import { React, type Rendered } from "../swagger/react.js";
import type { System } from "../swagger/system.js";
import { formatBytes } from "./format.js";

/** Highlighting more than this at every update would stall the page. */
const MAX_SHOWN_LENGTH = 20_000;

export function Value({ system, status, data }: { system: System; status: number; data: unknown }) {
  const Code = React.useMemo(
    () => system.getComponent<{ language?: string; children?: Rendered }>("HighlightCode", true),
    [],
  );

  return React.useMemo(() => {
    const { text, bytes, language } = describe(status, data);
    return (
      <div className="twinwire-value">
        <h4>
          Value (status {status}
          {bytes !== undefined && `, ${formatBytes(bytes)}`})
        </h4>
        <Code language={language}>{text.slice(0, MAX_SHOWN_LENGTH)}</Code>
        {text.length > MAX_SHOWN_LENGTH && <p className="twinwire-note">Only the beginning is shown.</p>}
      </div>
    );
  }, [status, data]);
}

function describe(status: number, data: unknown): { text: string; bytes?: number; language?: string } {
  if (data === undefined) return { text: status === 404 ? "There is no such thing now." : "No body." };
  if (data instanceof Uint8Array) return { text: "Binary data.", bytes: data.length };
  if (typeof data === "string") return { text: data, bytes: byteLength(data) };
  return { text: JSON.stringify(data, null, 2), bytes: byteLength(JSON.stringify(data)), language: "json" };
}
