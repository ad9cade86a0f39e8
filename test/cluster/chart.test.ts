import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { parseAllDocuments } from "yaml";
import { KINDS } from "../../src/api/index.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { ROOT, temporaryFolder } from "../support/files.js";
import { CHART } from "../support/install.js";
import { start } from "../support/process.js";

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster({ controllers: true });
});
afterAll(() => cluster?.stop());

const CONTROLLER = "system:serviceaccount:celgraft:celgraft";
const CONFIGURATIONS = "mutatingwebhookconfigurations,validatingwebhookconfigurations";
const EVERYTHING = {
  image: { repository: "example.com/celgraft", digest: `sha256:${"0".repeat(64)}` },
  imagePullSecrets: [{ name: "pull" }],
  webhook: { timeoutSeconds: 5, exemptNamespaces: ["123", "true"] },
  service: { port: 8443 },
  tls: { existingSecret: "mine", clientCA: { configMap: "clients", name: "api: server" } },
  rbac: {
    extraRules: [{ apiGroups: [""], resources: ["endpoints"], verbs: ["list"] }],
    aggregateToAdmin: true,
    aggregateToView: true,
  },
  podLabels: { team: "platform", "app.kubernetes.io/name": "other" },
  podAnnotations: { note: "a: b" },
  nodeSelector: { pool: "system" },
  tolerations: [{ operator: "Exists" }],
  priorityClassName: "system-cluster-critical",
  networkPolicy: { enabled: true, metricsFrom: [{ namespaceSelector: {} }] },
};

const kubectl = (command: string, input?: string) => cluster.kubectl(command.split(" "), input);
const get = async (what: string) => JSON.parse(await kubectl(`get ${what} -o json`));
const helm = (command: string, values: object = {}, chart = CHART) =>
  cluster.helm([...command.split(" "), "other-name", chart, "-n", "celgraft", "--values=-"], JSON.stringify(values));
const render = async (values: object) =>
  parseAllDocuments(await helm("template", { crds: { install: false }, ...values })).map((document) => document.toJS());
const can = (user: string, what: string) =>
  kubectl(`auth can-i ${what} --as ${user}`).then(
    () => true,
    () => false,
  );
const pods = async () => (await get("pods -n celgraft")).items;

const MUTATING = "/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations/celgraft";
const registered = async () => (await cluster.request("GET", MUTATING)).body.webhooks;

/** Writes a webhook as the controller does, and gives the list as it is stored. */
async function register() {
  const clientConfig = { service: { name: "celgraft", namespace: "celgraft" } };
  const webhooks = [{ name: "a.celgraft.io", clientConfig, sideEffects: "None", admissionReviewVersions: ["v1"] }];
  const { request } = cluster.as(CONTROLLER);
  const written = await request("PUT", MUTATING, { ...(await request("GET", MUTATING)).body, webhooks });
  expect(written.status).toBe(200);
  return written.body.webhooks;
}

test("manifests/ is current", async () => {
  const { status, stderr } = await start("npx", ["tsx", "scripts/generate-manifests.ts", "--check"], { cwd: ROOT })
    .done;
  expect(status, stderr).toBe(0);
});

test("the chart passes Helm's strict lint", async () => {
  expect(await cluster.helm(["lint", "--strict", CHART])).toContain("0 chart(s) failed");
});

test.each([
  [{ replica: 3 }, "replica"],
  [{ webhook: { timeoutSeconds: 31 } }, "timeoutSeconds"],
  [{ webhook: { exemptNamespaces: ["Not a name"] } }, "exemptNamespaces"],
  [{ service: { port: 8080 } }, "service/port"],
  [{ tls: { existingSecret: "mine", certManager: { enabled: true } } }, "not both"],
  [{ tls: { clientCA: { name: "apiserver" } } }, "needs tls.clientCA.configMap"],
])("the values %j are refused", async (values, cause) => {
  await expect(render(values)).rejects.toThrow(cause);
});

test.each([
  [{}, { kind: "Issuer", name: "celgraft" }, 2],
  [{ kind: "ClusterIssuer", name: "corp" }, { kind: "ClusterIssuer", name: "corp" }, 0],
])("cert-manager's certificate, from the issuer %j, is the one mounted", async (issuerRef, expected, issuers) => {
  const objects = await render({ tls: { certManager: { enabled: true, issuerRef } } });
  const spec = (wanted: string) => objects.find((o) => o.kind === wanted && o.metadata.name === "celgraft").spec;
  const pod = spec("Deployment").template.spec;
  expect(spec("Certificate")).toMatchObject({
    issuerRef: expected,
    dnsNames: ["celgraft.celgraft.svc"],
    secretName: pod.volumes[0].secret.secretName,
  });
  expect(pod.containers[0].args.join(" ")).toContain(`--tls-dir ${pod.containers[0].volumeMounts[0].mountPath}`);
  expect(objects.filter(({ kind }) => kind === "Issuer")).toHaveLength(issuers);
});

test("the ServiceMonitor finds the Service, and alerts keep Prometheus' own templates", async () => {
  const objects = await render({ serviceMonitor: { enabled: true }, prometheusRule: { enabled: true } });
  const find = (wanted: string) => objects.find(({ kind }) => kind === wanted);
  const { selector, endpoints } = find("ServiceMonitor").spec;
  expect(find("Service").metadata.labels).toMatchObject(selector.matchLabels);
  expect(find("Service").spec.ports.map(({ name }) => name)).toContain(endpoints[0].port);
  expect(JSON.stringify(find("PrometheusRule").spec.groups[0].rules)).toContain("{{ $labels.resource }}");
});

describe("with Helm", () => {
  beforeAll(async () => {
    await kubectl(`apply -f ${join(ROOT, "manifests/namespace.yaml")}`);
    await helm("install");
    await kubectl("wait crd --all --for condition=Established");
  });

  test("two Pods are admitted where the restricted profile is enforced", async () => {
    await expect(kubectl("run plain --image=plain -n celgraft")).rejects.toThrow(/PodSecurity "restricted/);
    await expect.poll(pods).toHaveLength(2);
  });

  test.each(KINDS)("kubectl explains $kind", async ({ plural, schema }) => {
    const explain = async () => (await kubectl(`explain ${plural}`)).replace(/\s+/g, " ");
    await expect.poll(explain).toContain(schema.description);
  });

  test("the category lists resources with their Ready condition", async () => {
    await kubectl(`apply -f ${join(ROOT, "bench/workload/templates.yaml")}`);
    const [{ metadata }] = (await get("clustertemplates")).items;
    const ready = { type: "Ready", status: "False", reason: "Why", message: "Because." };
    const status = { conditions: [{ ...ready, lastTransitionTime: metadata.creationTimestamp }] };
    const path = `/apis/celgraft.io/v1alpha1/clustertemplates/${metadata.name}/status`;
    await cluster.as(CONTROLLER).request("PATCH", path, { status }, "application/merge-patch+json");
    expect(await kubectl("get celgraft -o wide")).toMatch(/ False +Why +Enforce +Fail +-?\d+ +\w+ +Because\./);
  });

  test.each([
    ["update secrets/celgraft-tls -n celgraft", true],
    ["get secrets/other -n celgraft", false],
    ["list secrets -n celgraft", false],
    ["get secrets/celgraft-tls -n default", false],
    ["create secrets -n default", false],
    ["update leases/celgraft -n celgraft", true],
    ["update leases/other -n celgraft", false],
    ["update mutatingwebhookconfigurations/celgraft", true],
    ["update mutatingwebhookconfigurations/other", false],
    ["create mutatingwebhookconfigurations", false],
    ["patch clustertemplates", false],
    ["create pods -n default", false],
    ["list endpoints", false],
  ])("may the controller %s? %s", async (what, allowed) => {
    expect(await can(CONTROLLER, what)).toBe(allowed);
  });

  test("a tenant's role is for its namespace, and admins do not have it unasked", async () => {
    await kubectl("create rolebinding tenant --clusterrole=celgraft-tenant --user=tenant");
    await kubectl("create rolebinding owner --clusterrole=admin --user=owner");
    await expect.poll(() => can("tenant", "create templates")).toBe(true);
    await expect.poll(() => can("owner", "create pods")).toBe(true);
    expect(await can("tenant", "create templates -n celgraft")).toBe(false);
    expect(await can("tenant", "patch templates --subresource=status")).toBe(false);
    expect(await can("owner", "create templates")).toBe(false);
  });

  test("the options make a valid Deployment, and extend the roles", async () => {
    await helm("upgrade", EVERYTHING);
    const mounted = async () => (await pods()).find(({ spec }) => spec.nodeSelector)?.spec.containers[0].args.join(" ");
    await expect.poll(mounted).toContain("--timeout 5 --service-port 8443 --exempt-namespace 123");
    await expect.poll(() => can(CONTROLLER, "list endpoints")).toBe(true);
    await expect.poll(() => can("owner", "create templates")).toBe(true);
    expect(await can(CONTROLLER, "create secrets -n celgraft")).toBe(false);
  });

  // Helm 3 always patches from the client, as Helm 4 does on request.
  test.each([true, false])(
    "an upgrade (server-side: %s) updates the CRDs and keeps the webhooks",
    async (serverSide) => {
      const webhooks = await register();

      const next = temporaryFolder();
      onTestFinished(next.remove);
      cpSync(CHART, next.path, { recursive: true });
      const crds = join(next.path, "files/crds.yaml");
      writeFileSync(crds, readFileSync(crds, "utf8").replaceAll("name: Reason", `name: Reason-${serverSide}`));
      await helm(`upgrade --server-side=${serverSide}`, {}, next.path);

      expect(await kubectl("get crd templates.celgraft.io -o yaml")).toContain(`name: Reason-${serverSide}`);
      expect(await registered()).toEqual(webhooks);
    },
  );

  test("uninstalling keeps users' resources, and installing again finds them", async () => {
    const before = await kubectl("get celgraft -o name");
    expect(before).toContain("clustertemplate");
    await cluster.helm(["uninstall", "other-name", "-n", "celgraft"]);
    expect((await get(CONFIGURATIONS)).items).toEqual([]);
    await helm("install");
    await cluster.helm(["uninstall", "other-name", "-n", "celgraft"]);
    expect(await kubectl("get celgraft -o name")).toBe(before);
  });
});

test("Kustomize installs the same, and deleting celgraft.yaml keeps users' resources", async () => {
  await kubectl("delete crd --all");
  await expect.poll(pods).toEqual([]);
  await kubectl(`apply -k ${join(ROOT, "manifests")}`);
  await expect.poll(pods).toHaveLength(2);
  expect((await get(CONFIGURATIONS)).items).toHaveLength(2);
  await kubectl("wait crd --all --for condition=Established");
  await kubectl(`apply -f ${join(ROOT, "bench/workload/templates.yaml")}`);

  const webhooks = await register();
  await kubectl(`apply -k ${join(ROOT, "manifests")}`);
  expect(await registered()).toEqual(webhooks);

  await kubectl(`delete -f ${join(ROOT, "manifests/celgraft.yaml")}`);
  expect((await get(CONFIGURATIONS)).items).toEqual([]);
  expect((await get("clustertemplates")).items).toHaveLength(10);
});
