// Starts the servers that are put under load, and times rounds of the workload's reviews against them.
import { deepStrictEqual, ok } from "node:assert";
import { execFileSync, fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import jsonPatch from "fast-json-patch";
import { openLoad } from "./load.js";
import { reviews } from "./workload/pods.js";

const CONNECTIONS = 32;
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
  const child = start("workload/bare-server.js", [cert, key], "inherit");
  return { name: "bare node:https", child, port: await nextMessage(child), ca };
}

/** Each of the ten templates has done its work. The cluster tests compare whole Pods with Kubernetes' own policies. */
export function verifyMutations(object, response) {
  const patch = JSON.parse(Buffer.from(response.patch, "base64"));
  const { metadata, spec } = jsonPatch.applyPatch(object, patch, true, false).newDocument;
  ok(metadata.labels.team && metadata.annotations["example.com/created-by"] && spec.securityContext.seccompProfile);
  ok(spec.initContainers[0].name === "log-shipper" && spec.tolerations.at(-1).key === "example.com/spot");
  for (const { image, resources, securityContext, env, volumeMounts } of spec.containers) {
    ok(image.startsWith("mirror.example/") && resources.requests.cpu && "allowPrivilegeEscalation" in securityContext);
    ok(env.find(({ name }) => name === "REGION").value === "north" && volumeMounts.at(-1).name === "platform-scratch");
  }
}

/** Verifies a server's replies, and gives a function that sends more reviews, to which the replies must be the same. */
export async function openCheckedLoad({ port, ca, verify }) {
  const load = await openLoad({ port, ca, path: PATH, bodies, connections: CONNECTIONS });
  const replies = [];
  await load.send(bodies.length, (body, index) => (replies[index] = body));
  reviews.forEach(({ request }, index) => {
    const { response } = JSON.parse(replies[index]);
    deepStrictEqual([response.uid, response.allowed], [request.uid, true]);
    verify?.(request.object, response);
  });
  return { send: (count) => load.send(count, (body, index) => body.equals(replies[index])), close: load.close };
}

/** A function that times one round of this many requests. */
export async function roundsOf(server, requests) {
  const { child } = server;
  const load = await openCheckedLoad(server);
  child.on("exit", load.close);
  const micros = (after, before) => (after.user + after.system - before.user - before.system) / requests;
  return async () => {
    const [before, ownBefore, start] = [await usageOf(child), process.cpuUsage(), performance.now()];
    await load.send(requests);
    const [end, ownAfter, after] = [performance.now(), process.cpuUsage(), await usageOf(child)];
    return {
      rate: (requests * 1000) / (end - start),
      server: micros(after.cpu, before.cpu),
      generator: micros(ownAfter, ownBefore),
      memory: after.rss / 2 ** 20,
    };
  };
}
