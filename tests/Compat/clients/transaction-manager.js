import TransactionManager from "transaction-manager";
import { expect, test } from "vitest";
import { testRules } from "../support/rules.js";
import { eventually } from "../support/server.js";

export function transactionManager(server) {
  async function connect(user) {
    const headers = user ? { authorization: `Bearer ${await server.token(user)}` } : {};
    return new TransactionManager(await server.open("tm", { headers }));
  }

  testRules(async (user) => {
    const tm = await connect(user);
    return (method, path, data) => tm.cmd(`${method} ${path}`, data);
  }, JSON.stringify);

  test("a command is answered from id 0 on, and a namespace is a path prefix", async () => {
    const tm = await connect();
    expect(await tm.cmd("echo", "text")).toMatchObject({ method: "POST", body: '"text"' });
    expect(await tm.namespace("echo/a").cmd("GET b", { n: 1 })).toMatchObject({ rest: "a/b", query: "?n=1" });
    await expect(tm.cmd("nowhere")).rejects.toMatchObject({ status: 404, code: "no_endpoint" });
    await expect(tm.cmd("GET outside", null, "..")).rejects.toMatchObject({ code: "outside_prefix" });
    await expect(tm.cmd("echo", null, 7)).rejects.toMatchObject({ code: "malformed_message" });
  });

  test("a client without headers signs in with a command", async () => {
    const tm = await connect();
    await expect(tm.cmd("rpc.auth", "forged")).rejects.toMatchObject({ status: 401 });
    await tm.cmd("rpc.auth", { token: await server.token("bob") });
    expect(await tm.cmd("GET me")).toBe("bob");
  });

  test("events go both ways", async () => {
    const tm = await connect();
    const heard = [];
    tm.on("event", (event) => heard.push(["plain", event.name, event.data]));
    tm.namespace("chat").on("event", (event) => heard.push(["chat", event.name, event.data]));
    tm.namespace("rooms").event("tm");
    tm.event("tell", { room: "tm", name: "news", body: 1 });
    tm.event("tell", { room: "tm", name: "chat/message", body: { text: "hi" } });
    await eventually(() =>
      expect(heard).toEqual([
        ["plain", "news", 1],
        ["chat", "message", { text: "hi" }],
      ]),
    );
  });

  test("the server's commands are accepted or rejected", async () => {
    const tm = await connect();
    tm.on("cmd", (cmd) => cmd.reject({ refused: cmd.name }));
    tm.namespace("sums").on("cmd", (cmd) => cmd.accept([cmd.name, cmd.data * 2]));
    expect(await tm.cmd("ask", { name: "sums/double", method: "GET", body: 4 })).toEqual({ answer: ["GET double", 8] });
    expect(await tm.cmd("ask", { name: "confirm" })).toEqual({ status: 500, problem: { refused: "confirm" } });
  });

  test("a subscription's values are events", async () => {
    const tm = await connect();
    const heard = [];
    tm.on("event", (event) => heard.push(event));
    const subscription = await tm.cmd("SNAPSHOT values/tm");
    await tm.cmd("PUT values/tm", 5);
    expect(heard).toMatchObject([
      { name: "rpc.snapshot", data: { subscription, status: 404 } },
      { name: "rpc.snapshot", data: { subscription, status: 200, body: 5 } },
    ]);
    expect(await tm.cmd("rpc.unsubscribe", subscription)).toBe(true);
  });
}
