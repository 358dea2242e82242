import { expect, test } from "vitest";
import { eventually, facade, linesOf, putNote, shop } from "../support/server.js";
import { openSwagger } from "../support/swagger.js";

test("a call takes the chosen wire to its own gateway, and says why when it cannot", async () => {
  const { expand, sockets } = await openSwagger(`${shop}/swagger`);
  const where = await expand("get", "/api/inner/where");
  await where.press("Try it out");

  expect(await where.execute()).toEqual({ status: 200, wire: "HTTP", body: "by HTTP" });
  expect(sockets).toEqual([]);
  await where.sendBy("WebSocket");
  expect(await where.execute()).toEqual({ status: 200, wire: "WebSocket", body: "on the socket" });
  expect(sockets.map(({ url }) => url)).toEqual([`ws${shop.slice(4)}/api/inner?hello`]);

  await putNote("large", linesOf(150, "a"));
  const note = await expand("get", "/api/notes/{name}");
  await note.press("Try it out");
  await note.sendBy("WebSocket");
  await note.type("name", "large");
  expect(await note.execute()).toMatchObject({ status: 200, wire: "HTTP", reason: expect.stringContaining("large") });

  const upload = await expand("post", "/api/files");
  await upload.press("Try it out");
  await upload.sendBy("WebSocket");
  const file = { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("four") };
  await upload.block.locator("input[type=file]").setInputFiles(file);
  expect(await upload.execute()).toMatchObject({ body: "4", wire: "HTTP", reason: expect.stringContaining("Files") });
});

test("on an application's own page, a body crosses the socket as it was typed, and an error shows its problem", async () => {
  const echo = await (await openSwagger(`${shop}/own/pages`)).expand("post", "/api/echo");
  await echo.press("Try it out");
  await echo.sendBy("WebSocket");

  await echo.block.locator("textarea.body-param__text").fill('{"number": 9007199254740993}');
  expect(await echo.execute()).toEqual({ status: 200, wire: "WebSocket", body: "Number 9007199254740993" });

  await echo.block.locator("textarea.body-param__text").fill('{"number": "many"}');
  expect(await echo.execute()).toMatchObject({
    status: 400,
    wire: "WebSocket",
    body: expect.stringContaining("$.number"),
  });

  // The socket closes as the write leaves, so the client cannot know whether it arrived.
  await echo.block.page().evaluate(() => {
    const { send } = WebSocket.prototype;
    WebSocket.prototype.send = function (frame) {
      WebSocket.prototype.send = send;
      send.call(this, frame);
      this.close();
    };
  });
  await echo.block.locator("textarea.body-param__text").fill('{"number": 7}');
  expect(await echo.execute()).toMatchObject({
    status: 200,
    wire: "HTTP",
    reason: expect.stringContaining("lost"),
  });
});

test("socket-only endpoints take the socket unasked, and share one connection", async () => {
  const { expand, sockets } = await openSwagger(`${shop}/swagger`);
  const rooms = await expand("get", "/api/rooms");
  await rooms.press("Watch");
  await rooms.value().toBe("[]");
  const join = await expand("post", "/api/rooms/{room}");
  await join.press("Try it out");
  await join.type("room", "lobby");

  expect(await join.execute()).toEqual({ status: 200, wire: "WebSocket" });

  await rooms.value().toBe('["lobby"]');
  expect(sockets).toHaveLength(1);
  await join.sendBy("HTTP");
  expect(await join.execute()).toMatchObject({
    status: 400,
    wire: "HTTP",
    body: expect.stringContaining("socket_required"),
  });
});

test("calls and watches follow the Authorize dialog, and signing out closes the user's socket", async () => {
  const { expand, authorize, sockets } = await openSwagger(`${shop}/swagger`);
  const me = await expand("get", "/api/me");
  await me.press("Try it out");
  await me.sendBy("WebSocket");
  await me.press("Watch");
  await me.phase().toBe("Ended");
  await me.text(".twinwire-watched .twinwire-note").toMatch(/^401/);

  await authorize("ada");
  await me.value().toBe('{"name": "ada"}');
  await authorize("bo");
  await me.value().toBe('{"name": "bo"}');
  expect(await me.execute()).toMatchObject({ wire: "WebSocket", body: expect.stringContaining('"bo"') });

  await authorize();
  await me.phase().toBe("Ended");
  await me.value().toBeUndefined();
  await eventually(() => sockets.filter((each) => !each.isClosed()).map(({ sent }) => sent[0].token)).toEqual([
    undefined,
  ]);

  await authorize("bad");
  expect(await me.execute()).toMatchObject({
    status: 401,
    wire: "HTTP",
    reason: expect.stringMatching(/not open: 4?401/),
  });
});

test("neither a document nor the page's address leads the gateway's page to another origin", async () => {
  const other = facade.replace("127.0.0.1", "localhost");
  const query = new URLSearchParams({ url: `${other}/a`, configUrl: `${other}/b`, "urls.primaryName": "Stray" });
  const { expand, authorize, sockets, takeFaults } = await openSwagger(
    `${facade}/_gateway/swagger/index.html?${query}`,
  );
  await authorize("ada");
  const dogs = await expand("get", "/dogs");
  await dogs.press("Try it out");
  const answers = [];

  for (const wire of ["HTTP", "WebSocket"]) {
    await dogs.sendBy(wire);
    await dogs.execute();
    answers.push(await dogs.block.locator(".live-responses-table .response").textContent());
  }
  await dogs.press("Watch");
  await dogs.phase().toBe("Ended");

  expect(await (await fetch(`${facade}/_gateway/strays`)).json()).toEqual([]);
  expect(answers).toEqual(Array(2).fill(expect.stringContaining(`Nothing was sent to ${other}`)));
  expect(sockets).toEqual([]);
  expect(takeFaults().filter((fault) => !/logo\.png|Nothing was sent/.test(fault))).toEqual([]);
});
