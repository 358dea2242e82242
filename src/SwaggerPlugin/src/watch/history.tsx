// biome-ignore lint/correctness/noUnusedImports: JSX compiles to calls of it.
import { React } from "../swagger/react.js";
import { formatBytes } from "./format.js";
import { type Entry, MAX_ENTRIES } from "./watch-state.js";

const KINDS: Record<Entry["kind"], string> = {
  value: "Whole value",
  patch: "Patch",
  download: "Download",
  unchanged: "Unchanged",
  stale: "Stale",
  ended: "Ended",
  credentials: "New credentials",
};

export function History({ entries }: { entries: Entry[] }) {
  const total = entries[0]?.number ?? 0;
  return (
    <div className="twinwire-history">
      <h4>Updates{total > MAX_ENTRIES && ` (the last ${MAX_ENTRIES} of ${total})`}</h4>
      <div className="twinwire-scroll">
        <table>
          <thead>
            <tr>
              <th>Time</th>
              <th>Kind</th>
              <th>Size</th>
              <th>Content</th>
            </tr>
          </thead>
          <tbody>
            {entries.map(({ number, time, kind, bytes, content, frame }) => (
              <tr key={number}>
                <td>{time.toLocaleTimeString("en-GB")}</td>
                <td>{KINDS[kind]}</td>
                <td>{bytes !== undefined && formatBytes(bytes)}</td>
                <td>
                  {(content || frame) && (
                    <details>
                      <summary>{content || frame}</summary>
                      <div>{frame || content}</div>
                    </details>
                  )}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </div>
  );
}
