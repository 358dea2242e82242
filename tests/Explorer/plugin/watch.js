import { expect, test } from "vitest";
import { withEntry } from "../../../src/SwaggerPlugin/src/watch/watch-state.ts";
import { eventually, facade, linesOf, putNote, shop } from "../support/server.js";
import { openSwagger } from "../support/swagger.js";

const size = (text) => `${Buffer.byteLength(text).toLocaleString("en")} B`;

test("a watch shows each value, how it came and its bytes, and then that it is stale or has ended", async () => {
  const markup = "<img src=x onerror=alert(1)> ☕";
  const [lines, large] = [linesOf(5, "é"), linesOf(150, "b")];
  const { expand, sockets } = await openSwagger(`${shop}/swagger`);
  const note = await expand("get", "/api/notes/{name}");
  await note.press("Try it out");
  await note.type("name", "kinds");
  await note.press("Watch");
  await note.phase().toBe("Live");
  await note.value().toBe("There is no such thing now.");

  await putNote("kinds", lines);
  await note.value().toBe(JSON.stringify(lines));
  await putNote("kinds", [...lines, markup]);
  await note.value().toBe(JSON.stringify([...lines, markup]));
  await putNote("kinds", large);
  await note.value().toBe(JSON.stringify(large));

  const [missing, whole, patch] = sockets[0].received.filter((frame) => frame.includes('"snapshot"')).map(size);
  await note
    .history()
    .toEqual([
      `Whole value ${missing}`,
      `Whole value ${whole}`,
      `Patch ${patch}`,
      `Download ${size(JSON.stringify(large))}`,
    ]);

  await putNote("kinds", [markup], { status: 503 });
  await note.phase().toBe("Stale");
  await note.text(".twinwire-watched .twinwire-note").toBe(`503 ${markup}`);
  await note.value().toBe(JSON.stringify(large));
  expect(await note.block.locator("img").count()).toBe(0);

  await putNote("kinds", ["Bye"], { isLast: true });
  await note.phase().toBe("Ended");
  await note.value().toBe('["Bye"]');
  await note.history().toSatisfy((all) => /^Stale,Whole value \d+ B,Ended$/.test(all.slice(4).join()));
});

test("a watch needs its parameters, uses them, and stops when told or collapsed", async () => {
  await putNote("a b?é", ["one", "two"]);
  const { expand, sockets } = await openSwagger(`${shop}/swagger`);
  const note = await expand("get", "/api/notes/{name}");
  const requests = () => eventually(() => sockets[0].sent.slice(1).map(({ type, path }) => type ?? path));
  const path = "notes/a%20b%3F%C3%A9?skip=1";

  await note.press("Watch");
  await note.text(".validation-errors").toContain("Required field is not provided");
  expect(sockets).toEqual([]);

  await note.type("name", "a b?é");
  await note.type("skip", "1");
  await note.type("If-None-Match", "x");
  await note.press("Watch");
  await note.value().toBe('["two"]');
  await note.text(".twinwire-watched .twinwire-note").toContain("Left out: if-none-match");

  await note.press("Stop");
  await note.phase().toBe("Stopped");
  await requests().toEqual([path, "cancel"]);

  await note.press("Watch");
  await note.phase().toBe("Live");
  await note.toggle();
  await requests().toEqual([path, "cancel", path, "cancel"]);
});

test("a gateway at the root serves the plugin for supplied documents, and leaving one ends its watch", async () => {
  const { expand, authorize, page, sockets } = await openSwagger(`${facade}/_gateway/swagger/index.html`);

  for (const version of ["2.0", "3.1"]) {
    if (version !== "2.0") await page.getByLabel("Select a definition").selectOption({ label: version });
    await eventually(() => page.locator(".info .title").textContent()).toContain(`OAS ${version}`);
    // Before the token changes, which would end the subscription anyway.
    if (version !== "2.0") await eventually(() => sockets[0].sent.at(-1).type).toBe("cancel");
    await authorize("Bearer ada");
    const pet = await expand("get", version === "2.0" ? "/pets/{id}" : "/cats/{id}");
    await pet.press("Try it out");
    await pet.type("id", version);
    await pet.sendBy("WebSocket");
    await pet.press("Watch");

    const body = expect.stringMatching(`^v1/(pets|cats)/${version} for ada$`);
    await pet.value().toEqual(body);
    expect(await pet.execute()).toEqual({ status: 200, wire: "WebSocket", body });
  }

  await eventually(() => sockets.map((each) => each.isClosed())).toEqual([true, false]);
  // Swagger UI leaves its validator's badge out at a loopback address anyway, so only the setting can tell.
  expect(await page.evaluate(() => window.ui.getConfigs().validatorUrl)).toBeNull();
  const loaded = await page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));
  expect(loaded.filter((url) => !url.startsWith(`${facade}/_gateway/`))).toEqual([]);
});

test("the history keeps the last fifty updates, and only the beginning of a long one", () => {
  let history = [];
  for (let count = 1; count <= 60; count++)
    history = withEntry(history, { kind: "value", frame: "x".repeat(count * 100) });

  expect([history.length, history[0].number, history.at(-1).number]).toEqual([50, 60, 11]);
  expect(history[0].frame).toBe(`${"x".repeat(1000)}…`);
});
