import EspecialClient from "especial/client.js";
import { expect, onTestFinished, test } from "vitest";
import WebSocket from "ws";
import { testRules } from "../support/rules.js";

export function especial(server) {
  async function connect(user) {
    const client = new EspecialClient(server.socketUrl("especial"), WebSocket);
    onTestFinished(() => client.disconnect());
    await client.connect();
    if (user) await client.send("auth", await server.token(user));
    return client;
  }

  testRules(async (user) => {
    const client = await connect(user);
    return async (method, path, body) => (await client.send(`${method} ${path}`, body)).data;
  }, JSON.stringify);

  test("a bare route is a POST, and a failure has its status", async () => {
    const client = await connect();
    expect(await client.send("echo", { a: 1 })).toMatchObject({ status: 0, data: { method: "POST", body: '{"a":1}' } });
    await expect(client.send("nowhere")).rejects.toMatchObject({ status: 404, data: { code: "no_endpoint" } });
    await expect(client.send(undefined)).rejects.toMatchObject({ status: 400 });
    await expect(client.send("auth", "forged")).rejects.toMatchObject({ status: 401 });
    await expect(client.send("auth")).rejects.toMatchObject({ status: 400 });
  });

  test("an event reaches the listener of its name", async () => {
    const client = await connect();
    const heard = new Promise((resolve) => client.listen("news", (_, payload) => resolve(payload.data)));
    await client.send("rooms/especial");
    await server.request("POST", "tell", { room: "especial", name: "news", body: { n: 1 } });
    expect(await heard).toEqual({ n: 1 });
  });
}
