"use client";

import { useCallback, useSyncExternalStore } from "react";
import type { Client, Contract, PlaceOf, Unspecified } from "../api/client.js";
import type { Argument, LiveName, Result } from "../api/typed.js";
import { internals } from "../client/scope.js";
import { resolvePath } from "../common/path.js";
import type { Query } from "../common/types.js";
import type { Snapshot } from "../snapshots/snapshot.js";
import { EMPTY, read, subscribe } from "./store.js";

type Off = null | undefined | false;

const empty = () => EMPTY;

/**
 * Watches a live endpoint while the component is mounted, and renders it again with each snapshot. It gives an empty one until
 * the first value, on the server, and while `client` or `name` is `null`, `undefined` or `false`.
 */
export function useSnapshot<
  T = unknown,
  Paths = unknown,
  Extras extends Contract = Unspecified,
  Scope extends string = Unspecified,
  Name extends string = string,
>(
  client: Client<Paths, Extras, Scope> | Off,
  name: LiveName<PlaceOf<Paths, Extras, Scope>, Name, true> | Off,
): Snapshot<unknown extends Paths ? T : Result<PlaceOf<Paths, Extras, Scope>, Name, "get">>;
export function useSnapshot<
  T = unknown,
  Paths = unknown,
  Extras extends Contract = Unspecified,
  Scope extends string = Unspecified,
  Name extends string = string,
>(
  client: Client<Paths, Extras, Scope> | Off,
  name: LiveName<PlaceOf<Paths, Extras, Scope>, Name> | Off,
  query: unknown extends Paths
    ? Query | null | undefined
    : NoInfer<Argument<PlaceOf<Paths, Extras, Scope>, Name, "get">>,
): Snapshot<unknown extends Paths ? T : Result<PlaceOf<Paths, Extras, Scope>, Name, "get">>;
export function useSnapshot(client: unknown, name: string | Off, query?: unknown): Snapshot {
  // A subscription is known by what all scopes share and by its URL, so a scope or a query may be made anew in each render.
  const [core, , , scope] = client ? internals(client) : [];
  const path =
    core && typeof name === "string" ? scope + resolvePath(core.settings.baseUrl + scope, name, query) : null;

  return useSyncExternalStore(
    useCallback((onChange) => (core && path !== null ? subscribe(core, path, onChange) : () => {}), [core, path]),
    () => (core && path !== null ? read(core, path) : EMPTY),
    empty,
  );
}
