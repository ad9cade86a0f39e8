// Ten everyday templates over Pods, through `celgraft serve`, beside a bare node:https server.
import { deepStrictEqual, ok } from "node:assert";
import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import jsonPatch from "fast-json-patch";
import { tsImport } from "tsx/esm/api";
import { openLoad } from "./load.js";
import { interleave, median, printTable } from "./measure.js";
import { reviews } from "./workload/pods.js";

const CONNECTIONS = 32;
const ROUNDS = 11;
const REQUESTS = 10_000;

const here = (path) => join(import.meta.dirname, path);
const bodies = reviews.map((review) => JSON.stringify(review));
const children = [];

function start(file, args, stderr) {
  const execArgv = ["--import", import.meta.resolve("./workload/usage-probe.js")];
  const child = fork(here(file), args, { execArgv, stdio: ["ignore", "inherit", stderr, "ipc"] });
  children.push(child);
  return child;
}

async function nextMessage(child) {
  return (await once(child, "message", { signal: AbortSignal.timeout(30_000) }))[0];
}

function usageOf(child) {
  child.send("usage");
  return nextMessage(child);
}

async function startCelgraft() {
  const args = ["serve", "--templates", here("workload/templates.yaml"), "--port", "0", "--metrics-port", "0"];
  const child = start("../dist/cli/main.js", args, "pipe");
  const lines = [];
  for await (const line of createInterface(child.stderr)) {
    lines.push(line);
    if (!line.includes('"msg":"listening"')) continue;
    const { url, metricsUrl } = JSON.parse(line);
    const ca = await (await fetch(`${metricsUrl}/ca.crt`)).text();
    return { name: "celgraft", child, port: Number(new URL(url).port), ca, verify: verifyMutations };
  }
  throw new Error(`celgraft did not start:\n${lines.join("\n")}`);
}

async function startBare() {
  const { selfSignedCertificate } = await tsImport("../src/server/certificate.ts", import.meta.url);
  const { cert, key, ca } = await selfSignedCertificate([]);
  const child = start("workload/bare-server.js", [cert, key], "inherit");
  return { name: "bare node:https", child, port: await nextMessage(child), ca };
}

/** Each of the ten templates has done its work. The cluster tests compare whole Pods with Kubernetes' own policies. */
function verifyMutations(object, response) {
  const patch = JSON.parse(Buffer.from(response.patch, "base64"));
  const { metadata, spec } = jsonPatch.applyPatch(object, patch, true, false).newDocument;
  ok(metadata.labels.team && metadata.annotations["example.com/created-by"] && spec.securityContext.seccompProfile);
  ok(spec.initContainers[0].name === "log-shipper" && spec.tolerations.at(-1).key === "example.com/spot");
  for (const { image, resources, securityContext, env, volumeMounts } of spec.containers) {
    ok(image.startsWith("mirror.example/") && resources.requests.cpu && "allowPrivilegeEscalation" in securityContext);
    ok(env.find(({ name }) => name === "REGION").value === "north" && volumeMounts.at(-1).name === "platform-scratch");
  }
}

/** Verifies a server's replies, and gives a function that times one round, in which every reply must be the same. */
async function prepare({ child, port, ca, verify }) {
  const load = await openLoad({ port, ca, path: "/mutate?timeout=10s", bodies, connections: CONNECTIONS });
  child.on("exit", load.close);
  const replies = [];
  await load.send(bodies.length, (body, index) => (replies[index] = body));
  reviews.forEach(({ request }, index) => {
    const { response } = JSON.parse(replies[index]);
    deepStrictEqual([response.uid, response.allowed], [request.uid, true]);
    verify?.(request.object, response);
  });

  const micros = (after, before) => (after.user + after.system - before.user - before.system) / REQUESTS;
  return async () => {
    const [before, ownBefore, start] = [await usageOf(child), process.cpuUsage(), performance.now()];
    await load.send(REQUESTS, (body, index) => body.equals(replies[index]));
    const [end, ownAfter, after] = [performance.now(), process.cpuUsage(), await usageOf(child)];
    return {
      rate: (REQUESTS * 1000) / (end - start),
      server: micros(after.cpu, before.cpu),
      generator: micros(ownAfter, ownBefore),
      memory: after.rss / 2 ** 20,
    };
  };
}

export async function run() {
  try {
    const servers = [await startCelgraft(), await startBare()];
    const rounds = await Promise.all(servers.map(prepare));
    await interleave(2, rounds);
    const samples = await interleave(ROUNDS, rounds);
    const figure = (server, key) => median(samples[server].map((sample) => sample[key]));
    printTable([
      ["", "requests a second", "server CPU µs", "generator CPU µs", "resident MiB"],
      ...servers.map(({ name }, server) => [
        name,
        ...["rate", "server", "generator", "memory"].map((key) => figure(server, key).toFixed(0)),
      ]),
    ]);
    ok(
      figure(1, "generator") < figure(1, "server"),
      "the load generator is the bottleneck, so the figures say nothing",
    );
    const ratio = median(samples[0].map(({ rate }, round) => rate / samples[1][round].rate));
    return [{ what: "requests a second beside the bare server", ratio, atLeast: 0.35 }];
  } finally {
    for (const child of children) child.kill();
  }
}
