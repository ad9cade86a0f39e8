// How long the commands take from start to exit, beside a Node that does nothing.
import { ok } from "node:assert";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { interleave, median, printTable } from "./measure.js";
import { pods } from "./workload/pods.js";

const ROUNDS = 21;
const CLI = join(import.meta.dirname, "../dist/cli/main.js");

/** With no environment, since a variable such as NODE_EXTRA_CA_CERTS slows every start and flatters the ratio. */
function timing(args, expected) {
  return () => {
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: "utf8", env: {} });
    ok(status === 0 && stdout.includes(expected), stderr);
    return performance.now() - start;
  };
}

export async function run() {
  const folder = mkdtempSync(join(tmpdir(), "celgraft-"));
  const file = (name, text) => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  try {
    const data = file("data.json", '{"name": "Ada"}');
    const templates = join(import.meta.dirname, "workload/templates.yaml");
    const commands = [
      ["node -e 0", timing(["-e", "0"], "")],
      ["expand, JSON", timing([CLI, "expand", file("t.json", '{"a": "data.name"}'), "-d", data], "Ada"), 3],
      ["expand, YAML", timing([CLI, "expand", file("t.yaml", "a: data.name\n"), "-d", data], "Ada"), 3],
      [
        "apply, the workload",
        timing([CLI, "apply", "-t", templates, file("pod.json", JSON.stringify(pods[0]))], "log-shipper"),
        6,
      ],
    ];
    const times = (
      await interleave(
        ROUNDS,
        commands.map(([, time]) => time),
      )
    ).map(median);
    printTable([["", "median ms"], ...commands.map(([name], index) => [name, times[index].toFixed(0)])]);
    return commands.slice(1).map(([name, , atMost], index) => ({
      what: `${name}, beside node -e 0`,
      ratio: times[index + 1] / times[0],
      atMost,
    }));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
