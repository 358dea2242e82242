import type { System } from "./system.js";

/** Reports each sign-in and sign-out in the Authorize dialog, and returns its own undo. */
export function onAuthorize(system: System, listener: () => void): () => void {
  const read = () => system.authSelectors.authorized();
  let known = read();
  return system.getStore().subscribe(() => {
    // While nobody is signed in, each read may make a new empty map.
    if (read() === known || JSON.stringify(read()) === JSON.stringify(known)) return;
    known = read();
    listener();
  });
}
