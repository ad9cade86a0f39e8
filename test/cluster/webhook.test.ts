import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { pods } from "../../bench/workload/pods.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { ROOT, temporaryFolder } from "../support/files.js";
import { serve } from "../support/process.js";
import { labelTemplate } from "../support/reviews.js";

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster();
  for (const name of ["shop", "lab"]) await cluster.kubectl(["create", "namespace", name]);
  return cluster.stop;
});

const pod = (image = "app:1", labels = {}) => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name: "probe", namespace: "default", labels },
  spec: { containers: [{ name: "app", image }] },
});
const dryRun = (object: { metadata: { namespace: string } }) =>
  cluster.request("POST", `/api/v1/namespaces/${object.metadata.namespace}/pods?dryRun=All`, object);

/** Serves the templates and registers them for Pods. It waits until the API server calls both paths. */
async function register(templates: string) {
  const server = await serve(["--templates", templates]);
  const configurations = Object.entries({ Mutating: "mutate", Validating: "validate" }).map(([kind, path]) => ({
    apiVersion: "admissionregistration.k8s.io/v1",
    kind: `${kind}WebhookConfiguration`,
    metadata: { name: "celgraft" },
    webhooks: [
      {
        name: "pods.celgraft.io",
        admissionReviewVersions: ["v1"],
        sideEffects: "None",
        clientConfig: { url: `${server.url}/${path}`, caBundle: btoa(server.ca) },
        rules: [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: ["pods"] }],
      },
    ],
  }));
  const list = JSON.stringify({ apiVersion: "v1", kind: "List", items: configurations });
  const unregister = async () => {
    await cluster.kubectl(["delete", "--ignore-not-found", "-f", "-"], list);
    await server.stop();
    await expect.poll(async () => (await dryRun(pod())).status).toBe(201);
  };
  onTestFinished(unregister);
  await cluster.kubectl(["apply", "-f", "-"], list);
  await server.until(async () => {
    await dryRun(pod());
    const metrics = await (await fetch(`${server.metricsUrl}/metrics`)).text();
    return metrics.includes('phase="mutate"') && metrics.includes('phase="validate"');
  });
  return unregister;
}

test("the webhook mutates a Pod that kubectl creates, and refuses one that a validation denies", async () => {
  await register(join(ROOT, "examples"));
  await cluster.kubectl(["run", "cart", "-n", "shop", "--image=cart:1.4", "--labels=logs=ship,size=large"]);
  expect(JSON.parse(await cluster.kubectl(["get", "pod", "cart", "-n", "shop", "-o", "json"]))).toMatchObject({
    metadata: { labels: { logs: "ship", size: "large", team: "retail" } },
    spec: {
      containers: [{ name: "cart", resources: { requests: { cpu: "1", memory: "2Gi" } } }],
      initContainers: [{ name: "log-shipper", env: [{ name: "STREAM", value: "shop/logs" }] }],
    },
  });
  await expect(cluster.kubectl(["run", "new", "--image=cart:latest"])).rejects.toThrow("name a version of the image");
});

test("an error in a template denies with failurePolicy Fail, and warns with Ignore", async () => {
  const failOn = (label: string) =>
    `string(1 / (has(object.metadata.labels) && '${label}' in object.metadata.labels ? 0 : 1))`;
  const folder = temporaryFolder({
    "strict.json": labelTemplate("strict", failOn("break-strict")),
    "lenient.json": labelTemplate("lenient", failOn("break-lenient"), { failurePolicy: "Ignore" }),
  });
  onTestFinished(folder.remove);
  await register(folder.path);

  const denied = await dryRun(pod("app:1", { "break-strict": "" }));
  expect(denied.body).toMatchObject({ status: "Failure", message: expect.stringMatching(/strict.*division by zero/s) });
  const warned = await dryRun(pod("app:1", { "break-lenient": "" }));
  expect(warned.body.metadata.labels).toEqual({ "break-lenient": "", strict: "1" });
  expect(warned.headers.warning).toMatch(/lenient.*division by zero/);
});

test("the benchmark's templates make the same Pods as Kubernetes' own policies", async () => {
  const createAll = async () => {
    const created = [];
    for (const object of pods) {
      const { status, body } = await dryRun(object);
      expect(status, body.message).toBe(201);
      const { labels, annotations } = body.metadata;
      created.push({ labels, annotations, spec: body.spec });
    }
    return created;
  };
  const unregister = await register(join(ROOT, "bench/workload/templates.yaml"));
  const ours = await createAll();
  expect(ours[0]!.labels).toEqual({ team: "platform" });
  await unregister();

  const policies = join(ROOT, "bench/workload/native-policies.yaml");
  await cluster.kubectl(["apply", "-f", policies]);
  onTestFinished(async () => void (await cluster.kubectl(["delete", "-f", policies])));
  await expect.poll(createAll, { interval: 500 }).toEqual(ours);
});
