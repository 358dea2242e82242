import {
  createJSONRPCNotification,
  createJSONRPCRequest,
  JSONRPCClient,
  JSONRPCErrorException,
  JSONRPCServer,
  JSONRPCServerAndClient,
} from "json-rpc-2.0";
import { expect, test } from "vitest";
import { testRules } from "../support/rules.js";
import { eventually } from "../support/server.js";

export function jsonRpc(server) {
  async function connect(user) {
    const socket = await server.open("rpc");
    const rpc = new JSONRPCServerAndClient(
      new JSONRPCServer({ errorListener: () => {} }),
      new JSONRPCClient((payload) => socket.send(JSON.stringify(payload))),
    );
    socket.on("message", (frame) => rpc.receiveAndSend(JSON.parse(frame)));
    if (user) await rpc.request("rpc.auth", { token: await server.token(user) });
    return rpc;
  }

  function listen(rpc, ...methods) {
    const heard = [];
    for (const method of methods) rpc.addMethod(method, (params) => void heard.push([method, params]));
    return heard;
  }

  testRules(
    async (user) => {
      const rpc = await connect(user);
      return async (method, path, params) => rpc.request(`${method} ${path}`, params);
    },
    (error) => JSON.stringify(error.data),
  );

  test("params are the body, or the query of a GET or DELETE", async () => {
    const rpc = await connect();
    expect(await rpc.request("echo/7", { a: 1 })).toEqual({ method: "POST", rest: "7", query: "", body: '{"a":1}' });
    expect(await rpc.request("PUT echo", [1, 2])).toMatchObject({ method: "PUT", body: "[1,2]" });
    expect(await rpc.request("GET echo?x=1", { a: "b&c", n: [1, 2], none: null })).toMatchObject({
      query: "?x=1&a=b%26c&n=1&n=2",
      body: "",
    });
    expect(await rpc.request("DELETE echo", [7])).toMatchObject({ method: "DELETE", query: "?body=7", body: "" });
  });

  test("a batch gets the responses to its requests", async () => {
    const rpc = await connect();
    const responses = await rpc.requestAdvanced([
      createJSONRPCRequest(1, "same", { n: 1 }),
      createJSONRPCNotification("PUT values/batched", { n: 2 }),
      createJSONRPCRequest("two", "nowhere"),
    ]);
    expect(responses).toMatchObject([
      { id: 1, result: { n: 1 } },
      { id: "two", error: { code: -32601 } },
    ]);
    await eventually(async () => expect(await rpc.request("GET values/batched")).toEqual({ n: 2 }));
  });

  test("the server calls the client, and sends it events", async () => {
    const rpc = await connect();
    rpc.addMethod("GET double", ([n]) => n * 2);
    rpc.addMethod("refuse", () => Promise.reject(new JSONRPCErrorException("No.", 403)));
    const heard = listen(rpc, "chat/message");

    expect(await rpc.request("ask", { name: "double", method: "GET", body: 21 })).toEqual({ answer: 42 });
    expect(await rpc.request("ask", { name: "refuse" })).toMatchObject({ status: 403, problem: { message: "No." } });
    expect(await rpc.request("ask", { name: "unknown" })).toMatchObject({ status: 404 });
    await rpc.request("rooms/rpc");
    await rpc.request("tell", { room: "rpc", name: "chat/message", body: { text: "hi" } });
    await eventually(() => expect(heard).toEqual([["chat/message", { text: "hi" }]]));
  });

  test("a subscription's values are notifications, until either side ends it", async () => {
    const rpc = await connect();
    const heard = listen(rpc, "rpc.snapshot", "rpc.end");
    await server.request("PUT", "values/rpc", 1);
    const first = await rpc.request("SNAPSHOT values/rpc");
    await rpc.request("PUT values/rpc", [2]);
    expect(await rpc.request("rpc.unsubscribe", { subscription: first })).toBe(true);
    expect(await rpc.request("rpc.unsubscribe", [first])).toBe(false);

    const second = await rpc.request("SNAPSHOT values/rpc");
    await server.request("PUT", "values/rpc", "last");
    await eventually(() =>
      expect(heard).toMatchObject([
        ["rpc.snapshot", { subscription: first, status: 200, stale: false, body: 1 }],
        ["rpc.snapshot", { subscription: first, body: [2] }],
        ["rpc.snapshot", { subscription: second, body: [2] }],
        ["rpc.snapshot", { subscription: second, body: "last" }],
        ["rpc.end", { subscription: second }],
      ]),
    );
  });

  test("a subscription that is refused is an error, and one that is ended frees its place", async () => {
    const rpc = await connect();
    await expect(rpc.request("SNAPSHOT me")).rejects.toMatchObject({ code: 401 });
    const first = await rpc.request("SNAPSHOT values/a");
    await rpc.request("SNAPSHOT values/b");
    await expect(rpc.request("SNAPSHOT values/c")).rejects.toMatchObject({ data: { code: "too_many_subscriptions" } });
    await rpc.request("rpc.unsubscribe", [first]);
    expect(await rpc.request("SNAPSHOT values/c")).toBeGreaterThan(first);
  });
}
