import { X509Certificate } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "node:tls";
import { once } from "node:events";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { createCa, createServing } from "../../src/cluster/certificate.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { install, type Installation, type Replica } from "../support/install.js";
import { podTemplate } from "../support/reviews.js";

const TEMPLATES = "/apis/celgraft.io/v1alpha1/clustertemplates";
const SECRET = "/api/v1/namespaces/celgraft/secrets/celgraft-tls";
const MERGE = "application/merge-patch+json";
const DAY = 86_400_000;
const MAX_PODS = 4000;

let cluster: Cluster;
let celgraft: Installation;
beforeAll(async () => {
  cluster = await startCluster();
  celgraft = await install(cluster, { values: { shutdownDelaySeconds: 2 } });
  await addCounter("must", { objectSelector: { matchExpressions: [{ key: "free", operator: "DoesNotExist" }] } });
});
afterAll(async () => {
  await celgraft?.stop();
  await cluster?.stop();
});

beforeEach(async () => {
  await cluster.request("DELETE", `${TEMPLATES}?fieldSelector=metadata.name!=must`);
  while (celgraft.replicas().length < 2) await celgraft.startReplica();
  await expect.poll(async () => (await createPod()).body.metadata.labels).toEqual({ must: "1" });
  await expect.poll(celgraft.leader).toBeDefined();
}, 60_000);

/** Adds a template that counts its runs in the label of its own name, and waits until it is ready. */
async function addCounter(name: string, { objectSelector, ...spec }: Record<string, unknown> = {}) {
  const count = `string(int(object.metadata.?labels[?'${name}'].orValue('0')) + 1)`;
  const mutations = [{ template: { metadata: { labels: { [name]: count } } } }];
  const template = JSON.parse(
    podTemplate(name, { mutations, failurePolicy: "Fail", reinvocationPolicy: "Never", ...spec }),
  );
  template.spec.matchConstraints.objectSelector = objectSelector;
  const { status, body } = await cluster.request("POST", TEMPLATES, template);
  expect(status, body.message).toBe(201);
  const conditions = async () => (await cluster.request("GET", `${TEMPLATES}/${name}`)).body.status?.conditions;
  await vi.waitFor(async () => expect(await conditions()).toMatchObject([{ type: "Ready", status: "True" }]), 40_000);
}

async function removeTemplate(name: string) {
  expect((await cluster.request("DELETE", `${TEMPLATES}/${name}`)).status).toBe(200);
}

let serial = 0;
function createPod(namespace = "default", labels = {}) {
  const pod = {
    metadata: { name: `pod-${serial++}`, labels },
    spec: { containers: [{ name: "app", image: "app:1" }] },
  };
  return cluster.request("POST", `/api/v1/namespaces/${namespace}/pods`, pod);
}

/** Creates Pods from before a disruption until after it. Each stored Pod must have been mutated exactly once. */
async function withPods(disrupt: () => Promise<unknown>) {
  const pods = "/api/v1/namespaces/default/pods";
  const admitted: Record<string, string>[] = [];
  const refused: string[] = [];
  const round = `round-${serial}`;
  const last = serial + MAX_PODS;
  let going = true;
  onTestFinished(() => void (going = false));
  const workers = [1, 2, 3].map(async () => {
    for (; going && serial < last; await sleep(40)) {
      const { status, body } = await createPod("default", { [round]: "1" }).catch((error) => ({
        status: 0,
        body: error,
      }));
      if (status === 201) admitted.push(body.metadata.labels ?? {});
      else refused.push(body.message);
    }
  });
  const admitMore = () => expect.poll(() => admitted.length).toBeGreaterThan(admitted.length + 30);
  await admitMore();
  await disrupt();
  await admitMore();
  going = false;
  await Promise.all(workers);
  // The store also has the Pods whose answer was lost.
  const { items } = (await cluster.request("GET", `${pods}?labelSelector=${round},must!=1`)).body;
  expect(items.map(({ metadata }: any) => [metadata.name, metadata.labels])).toEqual([]);
  return { admitted, refused };
}

async function servedBy({ port }: Replica) {
  const socket = connect({ host: "127.0.0.1", port, rejectUnauthorized: false });
  await once(socket, "secureConnect");
  const { issuer } = socket.getPeerX509Certificate()!;
  socket.end();
  return issuer;
}

const issuers = () => Promise.all(celgraft.replicas().map(servedBy));
const secretData = async () => (await cluster.request("GET", SECRET)).body.data;
const killAll = () => Promise.all(celgraft.replicas().map((replica) => replica.stop("SIGKILL")));

async function restartInTurn() {
  for (const replica of celgraft.replicas()) {
    expect((await replica.stop()).status).toBe(0);
    await celgraft.startReplica();
  }
}

/** Open connections outlive a certificate, so only new ones show that the API server trusts it. */
async function untilEveryReplicaLeaves(issuer: string) {
  await expect.poll(issuers, { interval: 250 }).not.toContain(issuer);
  await celgraft.replicas()[0]!.stop();
}

async function configurations() {
  const get = (kind: string) =>
    cluster.request("GET", `/apis/admissionregistration.k8s.io/v1/${kind}webhookconfigurations/celgraft`);
  return (await Promise.all(["mutating", "validating"].map(get))).map(({ body }) => body);
}

test("pitfall 15: restarting each replica in turn refuses no Pod, and never touches the registration", async () => {
  const before = await configurations();
  expect((await withPods(restartInTurn)).refused).toEqual([]);
  expect(await configurations()).toEqual(before);
});

test("templates come and go on either side, and each runs once", async () => {
  const others = Object.entries({
    early: { priority: -10, failurePolicy: "Ignore" },
    late: { priority: 10, failurePolicy: "Ignore" },
    alike: {},
    next: { failurePolicy: "Ignore" },
    again: { priority: -5, reinvocationPolicy: "IfNeeded" },
    selective: { priority: 5, objectSelector: { matchLabels: { absent: "yes" } } },
    last: { priority: 20 },
  });
  const { admitted, refused } = await withPods(async () => {
    for (const order of [others, others.toReversed()]) {
      for (const [name, spec] of order) await addCounter(name, spec);
      await expect
        .poll(async () => (await createPod()).body.metadata.labels)
        .toEqual({ early: "1", again: "2", alike: "1", must: "1", next: "1", late: "1", last: "1" });
      for (const [name] of others) await sleep(150, await removeTemplate(name));
    }
  });
  expect(refused).toEqual([]);
  expect(
    admitted.filter((labels) => Object.entries(labels).some(([name, runs]) => name !== "again" && runs !== "1")),
  ).toEqual([]);
});

test("rotating the CA refuses no Pod", async () => {
  const [issuer] = await issuers();
  const { refused } = await withPods(async () => {
    await cluster.kubectl(["annotate", "secret", "celgraft-tls", "-n", "celgraft", "celgraft.io/rotate=now"]);
    await untilEveryReplicaLeaves(issuer!);
  });
  expect(refused).toEqual([]);
});

test("deleting the Secret refuses no Pod", async () => {
  const before = await secretData();
  const { refused } = await withPods(async () => {
    expect((await cluster.request("DELETE", SECRET)).status).toBe(200);
    await expect.poll(secretData).toEqual(before);
  });
  expect(refused).toEqual([]);
});

test("pitfall 16: a CA that ends before its serving certificate is replaced in time, and no Pod is refused", async () => {
  const ca = await createCa(Date.now() - 3649 * DAY);
  const { cert, key } = await createServing(ca, ["celgraft.celgraft.svc"], Date.now());
  const data = { "tls.crt": btoa(cert), "tls.key": btoa(key), "ca.crt": btoa(ca.cert), "ca.key": btoa(ca.key) };
  const [issuer] = await issuers();
  const { refused } = await withPods(async () => {
    await cluster.request("PATCH", SECRET, { data }, MERGE);
    await expect.poll(async () => (await secretData())["tls.crt"]).not.toBe(data["tls.crt"]);
    await expect.poll(issuers, { interval: 250 }).not.toContain(issuer);
    await untilEveryReplicaLeaves(new X509Certificate(ca.cert).subject);
  });
  expect(refused).toEqual([]);
  for (const name of ["ca", "serving"]) {
    const end = await celgraft
      .replicas()[0]!
      .metric(`celgraft_certificate_expiry_timestamp_seconds{certificate="${name}"}`);
    expect(end! * 1000).toBeGreaterThan(Date.now() + 300 * DAY);
  }
});

test("when the leader is killed the other serves on, and then leads", async () => {
  await addCounter("again", { priority: -5, reinvocationPolicy: "IfNeeded" });
  const { admitted } = await withPods(async () => {
    await (await celgraft.leader())!.stop("SIGKILL");
    // Until there is a leader to register it, it is in the range of a webhook that is called twice.
    await addCounter("early", { priority: -10 });
  });
  expect(new Set(admitted.map(({ early }) => early))).toEqual(new Set([undefined, "1"]));
  expect(await celgraft.leader()).toBe(celgraft.replicas()[0]);
});

test("after a restart of the API server, Pods are mutated and templates are followed", async () => {
  await withPods(() => cluster.restartApiServer());
  await addCounter("after-restart");
  await expect.poll(async () => (await createPod()).body.metadata.labels).toEqual({ must: "1", "after-restart": "1" });
}, 120_000);

test("pitfall 14: with every replica down only what a Fail template matches is refused, and a cold start recovers", async () => {
  const rule = (group: string, ...resources: string[]) => ({
    apiGroups: [group],
    apiVersions: ["v1"],
    operations: ["*"],
    resources,
  });
  const validations = [{ expression: "true" }];
  const resourceRules = [rule("", "secrets"), rule("coordination.k8s.io", "leases")];
  await addCounter("lenient", {
    failurePolicy: "Ignore",
    priority: 1,
    matchConstraints: { resourceRules: [rule("", "pods", "configmaps")] },
  });
  await addCounter("strict", { matchConstraints: { resourceRules }, validations });
  const create = async (group: string, namespace: string, resource: string) => {
    const path = `/${group}/v1/namespaces/${namespace}/${resource}`;
    return (await cluster.request("POST", path, { metadata: { name: `probe-${serial++}` } })).status;
  };
  const lease = (namespace: string) => create("apis/coordination.k8s.io", namespace, "leases");

  await withPods(async () => {
    await killAll();
    // The worst cold start: the API server is new too, and the certificates are lost.
    expect((await cluster.request("DELETE", SECRET)).status).toBe(200);
    await cluster.restartApiServer();
    expect((await createPod()).body.message).toContain("failed calling webhook");
    expect([await create("api", "default", "secrets"), await lease("default")]).toEqual([500, 500]);
    expect((await createPod("default", { free: "yes" })).body.metadata.labels).toEqual({ free: "yes" });
    for (const resource of ["configmaps", "serviceaccounts"])
      expect(await create("api", "default", resource)).toBe(201);
    for (const namespace of ["kube-system", "kube-node-lease", "celgraft"]) {
      const statuses = [
        (await createPod(namespace)).status,
        await create("api", namespace, "secrets"),
        await lease(namespace),
      ];
      expect(statuses, namespace).toEqual([201, 201, 201]);
    }
    await Promise.all([celgraft.startReplica(), celgraft.startReplica()]);
    await expect.poll(() => lease("default"), { interval: 250 }).toBe(201);
  });
}, 120_000);
