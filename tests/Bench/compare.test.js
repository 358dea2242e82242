import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { root } from "../../scripts/run.mjs";

// The driver checks every reply, so this fails when its frames and a server's have drifted apart. It judges no speed.
test.runIf(process.platform === "linux" && availableParallelism() > 1)(
  "the comparison's driver is understood by every product",
  async () => {
    const tiny = [
      "--only=pipelined,list,event,keyed,rest",
      "--rounds=1",
      "--warmup=0",
      "--seconds=0.02",
      "--shrink=500",
    ];

    const { stdout } = await promisify(execFile)("dotnet", ["artifacts/bin/Compare/debug/Compare.dll", ...tiny], {
      cwd: root,
    });

    const summary = stdout.slice(stdout.indexOf("| Work | Twinwire |"));
    expect(summary.match(/\| \d+\.\d\d \|/g)).toHaveLength(5);
  },
  120_000,
);
