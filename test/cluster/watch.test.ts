// A real API server behind a proxy that breaks or stalls the connection.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { pino } from "pino";
import { Registry } from "prom-client";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { Client } from "../../src/cluster/client.js";
import { registerStaleness } from "../../src/cluster/metrics.js";
import { core } from "../../src/cluster/resource.js";
import { Watches } from "../../src/cluster/watch.js";
import { startCluster, type Cluster } from "../support/cluster.js";

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster();
  return cluster.stop;
});

let namespaces = 0;

async function watching(options = {}) {
  const namespace = `watched-${namespaces++}`;
  await cluster.request("POST", "/api/v1/namespaces", { metadata: { name: namespace } });
  const pairs = new Set();
  const proxy = createServer((near) => {
    const far = connect(Number(new URL(cluster.url).port), "127.0.0.1");
    pairs.add([near, far]);
    for (const socket of [near, far]) socket.on("error", () => undefined);
    near.pipe(far).pipe(near);
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  const { clusters, users } = JSON.parse(readFileSync(cluster.env.KUBECONFIG, "utf8"));
  const client = new Client({
    server: `https://127.0.0.1:${proxy.address().port}`,
    headers: { authorization: `Bearer ${users[0].user.token}` },
    tls: { ca: atob(clusters[0].cluster["certificate-authority-data"]) },
  });
  const logged = [];
  const watches = new Watches(client, pino({}, { write: (line) => logged.push(JSON.parse(line)) }), 2);
  const changes = [];
  const onChange = (key, object) => changes.push(`${key.split("/")[1]} ${object ? "set" : "gone"}`);
  const watch = watches.start({ resource: core("configmaps"), namespace, onChange, ...options });
  const cut = () => pairs.forEach((pair) => pair.forEach((socket) => socket.destroy()));
  onTestFinished(() => [watches.stop(), client.close(), cut(), proxy.close()].length && undefined);
  await watch.settled;
  const path = `/api/v1/namespaces/${namespace}/configmaps`;
  return {
    watch,
    watches,
    changes,
    logged,
    cut,
    stall: () => pairs.forEach(([near, far]) => far.unpipe(near)),
    create: (name) => cluster.request("POST", path, { metadata: { name } }),
    remove: (name) => cluster.request("DELETE", `${path}/${name}`),
  };
}

test("a watch goes on after a disconnect, and misses nothing", async () => {
  const { changes, cut, create, remove } = await watching();
  await create("a");
  await expect.poll(() => changes).toEqual(["a set"]);
  cut();
  await Promise.all([create("b"), remove("a")]);
  await expect.poll(() => changes.toSorted()).toEqual(["a gone", "a set", "b set"]);
});

test("a watch that looks healthy and delivers nothing shows as stale, and is listed again", async () => {
  const { watch, watches, changes, logged, stall, create } = await watching();
  const registry = new Registry();
  registerStaleness(registry, watches);
  const staleness = async () => (await registry.getMetricsAsJSON())[0].values[0].value;
  await create("a");
  await expect.poll(() => changes).toEqual(["a set"]);
  stall();
  await create("b");
  await expect.poll(staleness).toBeGreaterThan(2);
  await expect.poll(() => changes).toEqual(["a set", "b set"]);
  expect(logged).toMatchObject([{ error: "the API server went silent" }]);
  await expect.poll(() => watch.error).toBeUndefined();
});

test("a watch outlives a restart of the API server, and is listed again when its version has expired", async () => {
  const { watch, changes, cut, create, remove } = await watching();
  await cluster.restartApiServer();
  await create("a");
  await expect.poll(() => changes).toEqual(["a set"]);
  // The new server's cache begins long after version 1, so it answers 410.
  cut();
  watch.version = "1";
  await remove("a");
  await expect.poll(() => changes).toEqual(["a set", "a gone"]);
});

test("a handler that throws is logged, and the watch goes on", async () => {
  const { watch, logged, create } = await watching({ onChange: () => JSON.parse("") });
  await create("a");
  await create("b");
  await expect.poll(() => watch.objects.size).toBe(2);
  expect(logged.map(({ msg }) => msg)).toEqual(["a watch's handler failed", "a watch's handler failed"]);
});

test("a deletion's preconditions reach the API server", async () => {
  const { watches, watch, create } = await watching();
  await create("a");
  const path = `/api/v1/namespaces/${watch.options.namespace}/configmaps/a`;
  await expect(
    watches.client.call("DELETE", path, { body: { preconditions: { uid: "another" } } }),
  ).rejects.toMatchObject({ status: 409 });
});
