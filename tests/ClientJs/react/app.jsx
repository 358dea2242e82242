// The components under test. They are bundled twice: for the page, and for rendering in Node.
import { StrictMode } from "react";
import { useSnapshot } from "../../../src/ClientJs/src/react/index.ts";

export const renders = [];

function Watcher({ client, id, name, scope, page }) {
  // Both the scope and the query are new objects at each render.
  const { data, stale, ended } = useSnapshot(scope ? client.scope(scope) : client, name, { page, tags: ["a"] });
  renders.push({ id, name, data });
  return <p id={id}>{`${JSON.stringify(data) ?? "nothing"}${stale ? " stale" : ""}${ended ? " ended" : ""}`}</p>;
}

export const app = (client, watchers) => (
  <StrictMode>
    {Object.entries(watchers).map(([id, props]) => (
      <Watcher key={id} id={id} client={client} {...props} />
    ))}
  </StrictMode>
);
