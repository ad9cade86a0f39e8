import { setTimeout as sleep } from "node:timers/promises";
import { pino } from "pino";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { elect } from "../../src/cluster/lease.js";
import { clientFor } from "../support/client.js";
import { startCluster, type Cluster } from "../support/cluster.js";

const leaseSeconds = 3;
let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster();
  return cluster.stop;
});

/** Candidates in a namespace of their own. Each change is recorded, with how many lead just after it. */
async function election(namespace: string) {
  await cluster.request("POST", "/api/v1/namespaces", { metadata: { name: namespace } });
  const leases = `/apis/coordination.k8s.io/v1/namespaces/${namespace}/leases`;
  const changes: boolean[] = [];
  const all: { leading(): boolean }[] = [];
  const leaders = () => all.filter((one) => one.leading());
  let most = 0;
  onTestFinished(() => expect(most).toBeLessThanOrEqual(1));

  function stand(seconds = leaseSeconds) {
    const [client, stopping] = [clientFor(cluster), new AbortController()];
    const onChange = (leading: boolean) => void (changes.push(leading), (most = Math.max(most, leaders().length)));
    const log = pino({ enabled: false });
    const one = elect({ client, namespace, log, signal: stopping.signal, onChange, leaseSeconds: seconds });
    const stop = () => (stopping.abort(), one.done);
    onTestFinished(stop);
    all.push(one);
    return { client, stop, leading: () => one.leading() };
  }
  const spec = async () => (await cluster.request("GET", `${leases}/celgraft`)).body.spec;
  return { leases, changes, leaders, stand, spec };
}

test("one of several candidates leads, and goes on past the Lease's duration", async () => {
  const { stand, changes, leaders, spec } = await election("several");
  for (let count = 0; count < 4; count++) stand();
  await expect.poll(leaders).toHaveLength(1);
  const before = await spec();
  await sleep(leaseSeconds * 1200);
  expect(changes).toEqual([true]);
  expect(await spec()).toEqual({ ...before, renewTime: expect.not.stringContaining(before.renewTime) });
});

test("a leader that stops releases the Lease, and its successor does not wait for it to run out", async () => {
  const { stand, changes, spec } = await election("released");
  const first = stand(3600);
  await expect.poll(first.leading).toBe(true);
  const second = stand();
  await stand().stop();
  expect(await spec()).toMatchObject({ leaseDurationSeconds: 3600 });
  await first.stop();
  await expect.poll(second.leading).toBe(true);
  expect(changes).toEqual([true, false, true]);
  expect(await spec()).toMatchObject({ leaseTransitions: 1 });
});

test("a leader whose calls hang stops leading before another starts", async () => {
  const { stand, changes } = await election("cut-off");
  const first = stand();
  await expect.poll(first.leading).toBe(true);
  const second = stand();
  const mended = sleep(leaseSeconds * 1500);
  const open = first.client.open.bind(first.client);
  first.client.open = (...args) => mended.then(() => open(...args));
  await expect.poll(second.leading).toBe(true);
  await mended;
  expect(changes).toEqual([true, false, true]);
});

test.each(["2001", "2999"])("a holder whose clock says %s keeps the Lease for its duration", async (year) => {
  const { stand, leases } = await election(`clock-${year}`);
  const spec = { holderIdentity: "other", leaseDurationSeconds: 2, renewTime: `${year}-01-01T00:00:00.000000Z` };
  await cluster.request("POST", leases, { metadata: { name: "celgraft" }, spec });
  const began = performance.now();
  await expect.poll(stand().leading).toBe(true);
  expect(performance.now() - began).toBeGreaterThan(2000);
});

test("a Lease that is deleted comes back with the same leader", async () => {
  const { stand, leases, changes, spec } = await election("deleted");
  await expect.poll(stand().leading).toBe(true);
  for (let count = 0; count < 3; count++) stand();
  await sleep(1000);
  const { holderIdentity } = await spec();
  await cluster.request("DELETE", `${leases}/celgraft`);
  await expect.poll(spec).toMatchObject({ holderIdentity });
  expect(changes).toEqual([true]);
});
