import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { selfSignedCertificate } from "../../src/cluster/certificate.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { ROOT, temporaryFolder } from "../support/files.js";
import { CHART, install, type Installation } from "../support/install.js";

let cluster: Cluster;
let celgraft: Installation;
beforeAll(async () => {
  cluster = await startCluster({ controllers: true });
  celgraft = await install(cluster);
});
afterAll(async () => {
  await celgraft?.stop();
  await cluster?.stop();
});

const kubectl = (command: string) => cluster.kubectl(command.split(" "));
const list = async (what: string) => JSON.parse(await kubectl(`get ${what} -o json`)).items;
const configurations = () => list("mutatingwebhookconfigurations,validatingwebhookconfigurations");

/** The image that a new Pod would get, or why it is refused. */
async function admittedImage() {
  const pod = { metadata: { name: "probe" }, spec: { containers: [{ name: "web", image: "web" }] } };
  const { body } = await cluster.request("POST", "/api/v1/namespaces/default/pods?dryRun=All", pod);
  return body.message ?? body.spec.containers[0].image;
}

test("after helm install, templates mutate the Pods of a Deployment", async () => {
  await kubectl(`apply -f ${join(ROOT, "bench/workload/templates.yaml")}`);
  await kubectl("wait celgraft --all --for condition=Ready");
  await expect.poll(admittedImage).toBe("mirror.example/web");

  await kubectl("create namespace shop");
  await kubectl("create deployment web --image=web --replicas=3 -n shop");
  await expect.poll(() => list("pods -n shop")).toHaveLength(3);
  for (const { metadata, spec } of await list("pods -n shop")) {
    expect(metadata.labels.team).toBe("retail");
    expect(metadata.annotations["example.com/containers"]).toBe("web");
    expect(spec).toMatchObject({
      securityContext: { seccompProfile: { type: "RuntimeDefault" } },
      initContainers: [{ name: "log-shipper", env: [{ name: "SOURCE", value: "shop/logs" }] }],
      containers: [
        {
          image: "mirror.example/web",
          env: [{ name: "REGION", value: "north" }],
          resources: { requests: { cpu: "100m", memory: "64Mi" } },
          securityContext: { allowPrivilegeEscalation: false },
        },
      ],
    });
    expect(spec.tolerations).toContainEqual({ key: "example.com/spot", operator: "Exists" });
    expect(spec.volumes).toContainEqual({ name: "platform-scratch", emptyDir: {} });
  }
});

test("every metric that an alert names is exported", async () => {
  const names = new Set(readFileSync(join(CHART, "files/alerts.yaml"), "utf8").match(/celgraft_\w+/g));
  const exported = (await (await celgraft.leader())!.metrics()).match(/^celgraft_\w+/gm);
  expect(names.size).toBeGreaterThan(0);
  expect(exported).toEqual(expect.arrayContaining([...names]));
});

test.each([true, false])("helm upgrade (server-side: %s) disturbs nothing", async (serverSide) => {
  const registered = async () =>
    (await configurations()).map(({ metadata: { uid, generation }, webhooks }) => ({ uid, generation, webhooks }));
  const before = await registered();
  let upgrading = true;
  const upgrade = celgraft.upgrade({}, [`--server-side=${serverSide}`]).finally(() => (upgrading = false));
  const images = new Set();
  for (let count = 0; upgrading && count < 1000; count++) images.add(await admittedImage());
  await upgrade;
  expect([...images]).toEqual(["mirror.example/web"]);
  expect(await registered()).toEqual(before);
});

test("helm upgrade accepts a configuration that the controller re-created", async () => {
  await kubectl("delete mutatingwebhookconfiguration celgraft --wait=false");
  await expect.poll(configurations).toHaveLength(2);
  await celgraft.upgrade({}, ["--server-side=true"]);
  await expect.poll(admittedImage).toBe("mirror.example/web");
});

test("the chart's roles are enough for the controller", () => {
  const logs = celgraft.logs().map((record) => JSON.stringify(record));
  expect(logs).not.toEqual([]);
  expect(logs.filter((line) => /forbidden/i.test(line))).toEqual([]);
});

test("uninstalling under running replicas leaves no configuration, and keeps users' resources", async () => {
  const resources = await kubectl("get celgraft -o name");
  await celgraft.uninstall();
  // They serve on through the shutdown delay, as Pods would.
  const ends = await Promise.all(celgraft.replicas().map((replica) => replica.stop()));
  expect(ends.map(({ status }) => status)).toEqual([0, 0]);
  await expect.poll(configurations).toEqual([]);
  await expect.poll(admittedImage).toBe("web");
  expect(await kubectl("get celgraft -o name")).toBe(resources);
});

test("installing again puts the kept templates back to work", async () => {
  await celgraft.stop();
  celgraft = await install(cluster, { replicas: 1, values: { service: { port: 8443 } } });
  await expect.poll(admittedImage).toBe("mirror.example/web");
});

test("with a mounted certificate the controller needs no right to Secrets", async () => {
  const { ca, cert, key } = await selfSignedCertificate(["celgraft.celgraft.svc"]);
  const mount = temporaryFolder({ "ca.crt": ca, "tls.crt": cert, "tls.key": key });
  onTestFinished(mount.remove);
  await Promise.all(celgraft.replicas().map((replica) => replica.stop()));
  await celgraft.upgrade({ tls: { existingSecret: "mine" } });
  const replica = await celgraft.startReplica(["--tls-dir", mount.path]);
  await expect.poll(admittedImage).toBe("mirror.example/web");
  expect(replica.output.stderr).not.toMatch(/forbidden/i);
});
