// Starts the servers that are put under load, and times rounds of the workload's reviews against them.
import { deepStrictEqual, ok } from "node:assert";
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import jsonPatch from "fast-json-patch";
import { openLoad } from "./load.js";
import { reviews } from "./workload/pods.js";

export const CONNECTIONS = 32;
export const PATH = "/mutate?timeout=10s";
export const TEMPLATES = join(import.meta.dirname, "workload/templates.yaml");
export const bodies = reviews.map((review) => JSON.stringify(review));

const children = [];

function start(file, args, stderr) {
  const execArgv = ["--import", import.meta.resolve("./workload/usage-probe.js")];
  const child = fork(join(import.meta.dirname, file), args, { execArgv, stdio: ["ignore", "inherit", stderr, "ipc"] });
  children.push(child);
  return child;
}

export function stopServers() {
  for (const child of children.splice(0)) child.kill();
}

async function nextMessage(child) {
  return (await once(child, "message", { signal: AbortSignal.timeout(30_000) }))[0];
}

function usageOf(child) {
  child.send("usage");
  return nextMessage(child);
}

export async function startCelgraft(name, ...moreTemplates) {
  const templates = [TEMPLATES, ...moreTemplates].flatMap((path) => ["--templates", path]);
  const child = start("../dist/cli/main.js", ["serve", ...templates, "--port", "0", "--metrics-port", "0"], "pipe");
  const lines = [];
  for await (const line of createInterface(child.stderr)) {
    lines.push(line);
    if (!line.includes('"msg":"listening"')) continue;
    const { url, metricsUrl } = JSON.parse(line);
    const ca = await (await fetch(`${metricsUrl}/ca.crt`)).text();
    return { name, child, port: Number(new URL(url).port), ca, verify: verifyMutations };
  }
  throw new Error(`celgraft did not start:\n${lines.join("\n")}`);
}

export async function startBare() {
  const printer = join(import.meta.dirname, "../dist/cluster/print-certificate.js");
  const { cert, key, ca } = JSON.parse(execFileSync(process.execPath, [printer]));
