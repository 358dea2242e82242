import { once } from "node:events";
import { createRequire } from "node:module";
import { expect, onTestFinished, test, vi } from "vitest";
import WebSocket from "ws";
import { testRules } from "../support/rules.js";
import { eventually } from "../support/server.js";

const require = createRequire(import.meta.url);

/** The package keeps its one connection in module state, so each client is a fresh copy. */
function loadClient() {
  for (const file of Object.keys(require.cache)) {
    if (file.includes("websocketapi")) delete require.cache[file];
  }
  return require("websocketapi/client");
}

export function webSocketApi(server) {
  function start(key, path = key === undefined ? "keyless" : "legacy") {
    vi.stubGlobal("WebSocket", WebSocket);
    vi.stubGlobal("location", new URL(server.url));
    const client = loadClient();
    const unreadable = [];
    client.setup({
      fetchUrl: `/api/${path}`,
      websocketUrl: `/api/${path}`,
      reconnect: false,
      authKey: key === undefined ? undefined : async () => key,
      websocketOnMessage: (frame) => unreadable.push(frame),
      unHandledWebSocketMessage: (_, frame) => unreadable.push(frame),
    });
    onTestFinished(() => {
      client.getCurrentConnection().terminate();
      vi.unstubAllGlobals();
      expect(unreadable).toEqual([]);
    });
    return client;
  }

  const reaches = (client, state) => eventually(() => expect(client.getCurrentState()).toBe(state));

  async function connect(user, path) {
    const client = start(user && (await server.token(user)), path);
    await reaches(client, "READY");
    return client;
  }

  testRules(
    async (user) => {
      const client = await connect(user);
      return (method, path, body) => client.fetch(path, body, { method });
    },
    (error) => `${error.name}: ${error.message}`,
  );

  test("a client without a key is greeted after the wait, and one with a bad key is told", async () => {
    const waiting = start(undefined, "legacy");
    await reaches(start("forged", "patient"), "AUTHFAILED");
    await reaches(waiting, "READY");
  });

  test("a key that comes after the greeting still signs in", async () => {
    const client = await connect("bob", "keyless");
    expect(await client.api("me").get()).toBe("bob");
  });

  test.each(["ws", "http"])("the four methods work by %s", async (use) => {
    const client = await connect();
    const echo = client.api("/echo/a b/");
    expect(await echo.get({ n: [1, 2], s: "é&" }, { use })).toEqual({
      method: "GET",
      rest: "a b",
      query: "?n=1&n=2&s=%C3%A9%26",
      body: "",
    });
    expect(await echo.get(undefined, { use })).toMatchObject({ query: "" });
    expect(await echo.delete("seven", { use })).toMatchObject({ method: "DELETE", query: "?body=seven", body: "" });
    expect(await echo.post({ a: 1 }, { use })).toMatchObject({ method: "POST", query: "", body: '{"a":1}' });
    expect(await echo.put(5, { use })).toMatchObject({ method: "PUT", body: "5" });
    expect(await client.api("echo?x=1").get({ y: 2 }, { use })).toMatchObject({ query: "?x=1&y=2" });
    expect(await client.api("status/204").get(undefined, { use })).toBeNull();
    await expect(client.api("nowhere").get(1, { use })).rejects.toMatchObject({ name: "no_endpoint" });
  });

  test("the HTTP form meets validation, authorization and limits, and knows nothing of the socket's key", async () => {
    const client = await connect("ann");
    const http = (method, name, body) => client.fetch(name, body, { method, use: "http" });
    await expect(http("POST", "notes", { title: "" })).rejects.toThrow("'Title' must not be empty");
    await expect(http("GET", "me")).rejects.toMatchObject({ status: 401 });
    await expect(http("POST", "same", "x".repeat(20_000))).rejects.toMatchObject({ status: 413 });
    await expect(http("POST", "rooms/http")).rejects.toMatchObject({ name: "socket_required" });
  });

  test("a snapshot follows writes by either form, and is null while there is no such thing", async () => {
    const client = await connect();
    const values = client.api("values/legacy");
    const seen = [];
    values.snapshot("head", ({ data }) => seen.push(data));
    await eventually(() => expect(seen).toEqual([null]));
    await values.put(1, { use: "http" });
    await eventually(() => expect(seen).toHaveLength(2));
    await values.put(2);
    await values.delete();
    expect(seen).toEqual([null, { value: 1, body: "head" }, { value: 2, body: "head" }, null]);
  });

  test("either side unregisters a snapshot, and the client asks again for the others on its next socket", async () => {
    const client = await connect();
    const seen = [];
    const watch = (key) => client.onSnapshot(`values/${key}`, null, ({ data }) => seen.push(`${key}:${data}`));
    const stop = watch("mine");
    watch("theirs");
    await eventually(() => expect(seen).toHaveLength(2));

    const socket = client.getCurrentConnection();
    const ended = new Promise((resolve) => socket.on("message", (frame) => JSON.parse(frame).unregister && resolve()));

    // Only two are allowed at a time, so each new one shows that another has gone.
    stop();
    watch("kept");
    await client.api("values/theirs").put("last");
    await eventually(() => expect(seen).toEqual(expect.arrayContaining(["kept:null", "theirs:last"])));
    await ended;

    // The client takes any socket's close for the current one's, so the old one must be gone first.
    socket.close();
    await once(socket, "close");
    seen.length = 0;
    client.reconnect();
    await eventually(() => expect(seen).toEqual(["kept:null"]));
    watch("new");
    await eventually(() => expect(seen).toEqual(["kept:null", "new:null"]));
  });

  test("the server makes requests of the client, and its events arrive as POSTs", async () => {
    const client = await connect();
    const heard = [];
    client
      .on("double")
      .get((request) => request.send(request.body * 2))
      .put((request) => request.status(403).send(new Error("No.")));
    client.on("news").post((request) => heard.push(request.send("ignored").body));

    const ask = (method) => client.api("ask").post({ name: "double", method, body: 21 });
    expect(await ask("GET")).toEqual({ answer: 42 });
    expect(await ask("PUT")).toEqual({ status: 403, problem: { name: "Error", message: "No." } });
    await client.api("rooms/legacy").post();
    await client.api("progress").post();
    await server.request("POST", "tell", { room: "legacy", name: "news", body: { n: 1 } });
    await eventually(() => expect(heard).toEqual([{ n: 1 }]));
  });
}
