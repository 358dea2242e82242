import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { connect, newKey, watch } from "../support/client.js";
import { startRelay } from "../support/relay.js";
import { useServer } from "../support/server.js";
import { large } from "../support/values.js";

const server = useServer();

function expectNeverBackwards(watcher) {
  const numbers = watcher.seen.map(({ data }) => data?.n ?? 0);
  expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
}

test("a subscriber that never reads delays neither another nor the writer, and catches up later", async () => {
  const relay = await startRelay(server);
  const name = `values/${newKey()}`;
  const writer = await connect(server);
  const [stuck, other] = [watch(await connect(relay), name), watch(writer, name)];
  await stuck.shows({ status: 404 });

  relay.stall();
  for (let n = 1; n <= 100; n++) {
    await writer.api(name).put(large(n, n, 60_000));
    expect([other.now.data.n, other.now.stale]).toEqual([n, false]);
  }
  expect(stuck.now.status).toBe(404);
  relay.cut();
  await stuck.shows({ data: { n: 100 } });
});

test("a subscriber on a link slower than the changes ends on the latest value", async () => {
  const relay = await startRelay(server);
  const key = newKey();
  const watcher = watch(await connect(relay), `values/${key}`);
  await watcher.shows({ status: 404 });

  relay.bytesPerSecond = 10_000;
  for (let n = 1; n <= 200; n++) await server.put(key, large(n, n, 30_000));
  relay.bytesPerSecond = Number.POSITIVE_INFINITY;
  await watcher.shows({ data: large(200, 200, 30_000), stale: false });
  expectNeverBackwards(watcher);
});

test.each([1, 2, 3])(
  "values converge and never go back under random writes, delays and cuts (seed %i)",
  async (seed) => {
    const [steps, delays] = [
      fc.sample(
        fc.constantFrom("small", "small", "large", "large", "patch", "patch", "patch", "cut", "outage", "join"),
        {
          seed,
          numRuns: 150,
        },
      ),
      fc.sample(fc.nat(30), { seed, numRuns: 97 }),
    ];
    let delayed = 0;
    const delay = () => sleep(delays[delayed++ % delays.length]);
    const relay = await startRelay(server);
    const client = await connect(relay, {
      async fetch(url, init) {
        await delay();
        const response = await fetch(url, init);
        await delay();
        return response;
      },
    });
    const key = newKey();
    const watchers = [watch(client, `values/${key}`)];
    let value = large(0);
    await server.put(key, value);

    for (const [index, step] of steps.entries()) {
      const n = index + 1;
      relay.delayMs = delays[index % delays.length] / 3;
      if (step === "cut") relay.cut();
      else if (step === "outage") relay.refuse = relay.refuse === "none" ? "sockets" : "none";
      else if (step === "join") watchers.push(watch(client, `values/${key}`, { group: n % 3 }));
      else {
        value = step === "patch" ? { ...value, n } : step === "large" ? large(n) : { n };
        await server.put(key, value);
      }
      if (n % 2) await delay();
    }

    relay.refuse = "none";
    for (const watcher of watchers) {
      await watcher.shows({ data: value, stale: false, live: true });
      expectNeverBackwards(watcher);
    }
  },
);
