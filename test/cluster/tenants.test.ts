import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { creating, matching, params } from "../admission/guard-support.js";
import { labelling, resource, rule, template } from "../admission/support.js";
import { startCluster } from "../support/cluster.js";
import { install } from "../support/install.js";

const RBAC = "rbac.authorization.k8s.io";
const OURS = "/apis/celgraft.io/v1alpha1";
const WAIT = { timeout: 30_000, interval: 100 };

let cluster, installation, ann;

beforeAll(async () => {
  cluster = await startCluster({ controllers: true });
  installation = await install(cluster, { replicas: 1 });
  ann = cluster.as("ann");
}, 180_000);

afterAll(async () => {
  await installation?.stop();
  await cluster?.stop();
});

const onMaps = (id, spec) => template(id, { ...matching(creating(["configmaps"])), ...spec });
const using = (id, expression, spec) => onMaps(id, { ...labelling({ a: expression }), ...spec });
const fragment = (id, body = "'x'") => resource("Fragment", id, { template: body });
const data = (id, spec = { data: { a: "x" } }) => resource("ReferenceData", id, spec);
const denying = (id, ...rules) => template(id, { ...matching(...rules), validations: [{ expression: "false" }] });
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const list = (items) => JSON.stringify({ apiVersion: "v1", kind: "List", items });

function collectionOf({ kind, metadata: { namespace } }) {
  const plural = kind.toLowerCase() + (kind.endsWith("Data") ? "" : "s");
  return `${OURS}${namespace ? `/namespaces/${namespace}` : ""}/${plural}`;
}
const pathOf = (value) => `${collectionOf(value)}/${value.metadata.name}`;
const apply = (user, value, query = "") =>
  user.request("PATCH", `${pathOf(value)}?fieldManager=test&force=true${query}`, value, "application/apply-patch+yaml");
const refusal = async (reply) => ((await reply).status < 300 ? undefined : (await reply).body.message);
const tryOut = (user, value) => refusal(apply(user, value, "&dryRun=All"));

async function readiness(value) {
  const { status, metadata } = (await cluster.request("GET", pathOf(value))).body;
  const condition = status?.conditions?.find(({ type }) => type === "Ready");
  return condition?.observedGeneration === metadata.generation ? condition.status : undefined;
}

async function settle(user, values) {
  for (const value of values) expect(await refusal(user.request("POST", collectionOf(value), value))).toBeUndefined();
  for (const value of values) await vi.waitFor(async () => expect(await readiness(value)).toBe("True"), WAIT);
}

/** The labels that a new ConfigMap would get, or why it would be refused. */
async function probe(namespace) {
  const path = `/api/v1/namespaces/${namespace}/configmaps?dryRun=All`;
  const { body } = await cluster.request("POST", path, { metadata: { name: "probe" } });
  return body.message ?? body.metadata.labels ?? {};
}

/** A namespace in which ann may write our resources and do what the rules say; with no rules, anything. */
async function tenant(namespace, rules = [{ apiGroups: ["*"], resources: ["*"], verbs: ["*"] }]) {
  const head = { apiVersion: `${RBAC}/v1`, metadata: { name: "own", namespace } };
  const binding = (kind, name) => ({
    ...head,
    kind: "RoleBinding",
    metadata: { name, namespace },
    roleRef: { apiGroup: RBAC, kind, name },
    subjects: [{ kind: "User", name: "ann" }],
  });
  await cluster.request("POST", "/api/v1/namespaces", { metadata: { name: namespace } });
  const base = `/apis/${RBAC}/v1/namespaces/${namespace}`;
  await cluster.request("POST", `${base}/roles`, { ...head, kind: "Role", rules });
  await cluster.request("POST", `${base}/rolebindings`, binding("Role", "own"));
  await cluster.request("POST", `${base}/rolebindings`, binding("ClusterRole", "celgraft-tenant"));
  const resourceAttributes = { namespace, verb: "create", group: "celgraft.io", resource: "templates" };
  const review = { spec: { resourceAttributes } };
  const asked = () => ann.request("POST", "/apis/authorization.k8s.io/v1/selfsubjectaccessreviews", review);
  await vi.waitUntil(async () => (await asked()).body.status.allowed, WAIT);
}

describe("inside its namespace", () => {
  beforeAll(async () => {
    await tenant("shop", [
      { apiGroups: [""], resources: ["pods"], verbs: ["get", "update"] },
      { apiGroups: [""], resources: ["secrets"], resourceNames: ["mine"], verbs: ["get", "update"] },
      { apiGroups: [RBAC], resources: ["rolebindings"], verbs: ["get", "update"] },
    ]);
    await cluster.kubectl(["create", "configmap", "private", "--namespace=shop", "--from-literal=a=hunter2"]);
    const stored = [
      data("shop/private", { configMapRef: { name: "private" } }),
      fragment("base"),
      using("shop/admins", "fragment('base') + ref.?extra.a.orValue('')"),
    ];
    await settle(cluster, stored);
  }, 60_000);

  const onPods = (spec) => template("shop/t", { ...matching(creating(["pods"])), ...spec });
  const generating = (apiVersion, kind) => onPods({ generate: [{ name: "a", apiVersion, kind, template: {} }] });
  const asksForOthers =
    "authorizer.serviceAccount('shop', 'default').group('').resource('pods').namespace('shop').check('get').allowed()";

  test.each([
    ["pods", onPods(labelling({ a: "'b'" }))],
    ["its one Secret", denying("shop/t", creating(["secrets"], { resourceNames: ["mine"] }))],
    ["a fragment that nothing calls", fragment("shop/spare")],
  ])("a tenant may have a resource for %s", async (_, value) => {
    expect(await tryOut(ann, value)).toBeUndefined();
  });

  test.each([
    ["get secrets,", denying("shop/t", creating(["secrets"]))],
    ["get secrets 'theirs'", denying("shop/t", creating(["secrets"], { resourceNames: ["mine", "theirs"] }))],
    ["get *.*", denying("shop/t", rule(["*"]))],
    ["get pods.*", denying("shop/t", rule(["pods"]))],
    ["get pods/*", denying("shop/t", creating(["pods/*"]))],
    ["delete pods", denying("shop/t", creating(["pods"], { operations: ["DELETE"] }))],
    ["create pods/exec", denying("shop/t", creating(["pods/exec"], { operations: ["CONNECT"] }))],
    ["list secrets", onPods({ paramKind: { apiVersion: "v1", kind: "Secret" }, paramRef: { selector: {} } })],
    ["get configmaps 'private'", data("shop/d", { configMapRef: { name: "private" } })],
    ["get configmaps 'private'", onPods(labelling({ a: "ref[object.metadata.name].a" }))],
    ["get configmaps 'private'", onPods(params({ name: "private" }))],
    ["create resourcequotas", generating("v1", "ResourceQuota")],
    ["never generates", generating(`${RBAC}/v1`, "RoleBinding")],
    ["create localsubjectaccessreviews", onPods({ validations: [{ expression: asksForOthers }] })],
    [
      "bind clusterroles",
      onPods({ ...labelling({ a: "'b'" }), ...matching(creating(["rolebindings"], { apiGroups: [RBAC] })) }),
    ],
    ["update configmaps, which Template shop/admins matches", fragment("shop/base")],
    ["update configmaps, which Template shop/admins matches", data("shop/extra")],
    ["own namespace", data("shop/d", { configMapRef: { name: "a", namespace: "default" } })],
    ["own namespace", onPods(params({ name: "a", namespace: "default" }))],
    ["cannot patch", using("everywhere", "'a'")],
    ["cannot patch", using("default/t", "'a'")],
  ])("a tenant is refused with %j (%#)", async (message, value) => {
    expect(await tryOut(ann, value)).toContain(message);
  });
});

describe("outside its namespace", () => {
  beforeAll(async () => {
    for (const namespace of ["wild", "calm"]) await tenant(namespace);
  });

  test("a template that refuses everything stops at its namespace, and can be removed", async () => {
    const all = denying("wild/all", rule(["*/*"]));
    await settle(ann, [all]);
    await expect.poll(() => probe("wild")).toContain("Template wild/all denied");
    expect(await probe("calm")).toEqual({});
    await cluster.kubectl(["label", "namespace", "wild", "a=b"]);
    await cluster.kubectl(["create", "clusterrole", "spare", "--verb=get", "--resource=pods"]);
    expect(await refusal(ann.request("DELETE", pathOf(all)))).toBeUndefined();
    await expect.poll(() => probe("wild")).toEqual({});
  });

  test("a template cannot rewrite what the next author applies", async () => {
    const rules = matching(rule(["*"], { apiGroups: ["celgraft.io"] }), creating(["configmaps"]));
    const rewriting = template("wild/rewrite", { ...rules, ...labelling({ a: "'b'" }) });
    await settle(ann, [rewriting]);
    await expect.poll(() => probe("wild")).toEqual({ a: "b" });
    const { status, body } = await apply(cluster, fragment("wild/f"), "&dryRun=All");
    expect([status, body.metadata.labels]).toEqual([201, undefined]);
    await ann.request("DELETE", pathOf(rewriting));
  });

  test("a tenant neither holds on to the cluster's fragment nor harms others once it is broken", async () => {
    const [shared, user] = [fragment("shared"), using("wild/t", "fragment('shared')")];
    await settle(cluster, [shared]);
    await settle(ann, [user, using("calm/t", "'calm'")]);
    const { status, headers } = await cluster.request("DELETE", pathOf(shared));
    expect([status, headers.warning]).toEqual([200, expect.stringContaining("Template wild/t will not work")]);
    await expect.poll(() => probe("wild")).toContain("'shared'");
    expect(await probe("calm")).toEqual({ a: "calm" });
    expect(await probe("default")).toEqual({});
    await ann.request("DELETE", pathOf(user));
  });

  test("no rule or selector keeps another namespace's template from being registered", async () => {
    const odd = [
      "",
      " ",
      '"',
      "'",
      "\\",
      "\n",
      "\u0000",
      "\u007f",
      "\u2028",
      "é",
      "😀",
      "a/b",
      "${a}",
      "A".repeat(5000),
    ];
    const exists = (key) => ({ key, operator: "Exists" });
    const constraints = [
      ...odd.map((text) => ({
        resourceRules: [
          creating([`x${text}`], { apiGroups: [text], apiVersions: [`v${text}`], resourceNames: [text] }),
        ],
        excludeResourceRules: [creating([`x${text}`], { apiGroups: [text], resourceNames: [text] })],
      })),
      ...[
        ["*", "pods"],
        ["*/*", "pods/log"],
        ["pods/*", "pods/log", "*/log"],
        ["/", "a/", "/a", "a/b/c", "**", "pods", "pods"],
      ].map((resources) => ({ resourceRules: [creating(resources, { operations: ["UPDATE", "UPDATE"] })] })),
      { resourceRules: [creating(["pods"])], objectSelector: { matchExpressions: many(2000, (i) => exists(`k${i}`)) } },
      {
        resourceRules: [creating(["pods"])],
        namespaceSelector: { matchExpressions: [{ ...exists("a"), values: [] }] },
      },
      { resourceRules: [creating(["pods"], { scope: "Cluster" })], objectSelector: { matchLabels: { a: "" } } },
      { resourceRules: [creating(["pods"])], excludeResourceRules: [creating(many(63, (i) => `r${i}/*`))] },
    ];
    const both = { ...labelling({ a: "'b'" }), validations: [{ expression: "true" }] };
    const longName = many(4, () => "n".repeat(62)).join(".");
    const values = [];
    // A namespace each, so that none is hidden by the bound on one namespace's webhooks.
    for (const [index, matchConstraints] of constraints.entries()) {
      await cluster.request("POST", "/api/v1/namespaces", { metadata: { name: `odd-${index}` } });
      values.push(template(`odd-${index}/${longName}`, { ...both, matchConstraints, priority: -1000 }));
    }
    values.push(using("odd-0/0", "'a'", { priority: -1000, failurePolicy: "Ignore" }));
    await settle(cluster, values);
    await tenant("late");
    await settle(ann, [using("late/t", "'late'")]);
    await expect.poll(() => probe("late")).toEqual({ a: "late" });
  }, 120_000);
});

describe("folders", () => {
  const schema = { type: "object", required: ["a"], properties: { a: { type: "string" } } };
  const folder = (namespace) => [
    using(`${namespace}/t`, "fragment('f') + params.spec.data.a", { ...params({ name: "p" }), paramSchema: schema }),
    fragment(`${namespace}/f`, "ref.d.a"),
    data(`${namespace}/d`, { configMapRef: { name: "c" }, schema }),
    data(`${namespace}/p`),
    { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "c", namespace }, data: { a: "y" } },
  ];
  /** The template is for ConfigMaps, so it leaves alone the one that it needs. */
  function files(namespace, order = [0, 1, 2, 3, 4]) {
    const all = folder(namespace);
    all[0].spec.matchConstraints.excludeResourceRules = [creating(["configmaps"], { resourceNames: ["c"] })];
    return order.map((index) => all[index]);
  }
  async function applied(namespace, order) {
    await tenant(namespace);
    await ann.kubectl(["apply", "--filename=-"], list(files(namespace, order)));
    for (const value of files(namespace, [0, 1, 2, 3])) await expect.poll(() => readiness(value)).toBe("True");
    await expect.poll(() => probe(namespace)).toEqual({ a: "yx" });
  }

  test.each([[[0, 1, 2, 3, 4]], [[4, 3, 2, 1, 0]], [[2, 0, 4, 1, 3]], [[1, 3, 0, 4, 2]]])(
    "one applied in the order %j becomes Ready",
    (order) => applied(`order-${order.join("")}`, order),
  );

  test("what a template uses stays, by name and as a collection, until the template is gone", async () => {
    await applied("kept");
    for (const value of files("kept", [1, 2, 3])) {
      for (const path of [pathOf(value), collectionOf(value)]) {
        expect(await refusal(ann.request("DELETE", path))).toContain("would break Template kept/t");
      }
    }
    expect(await tryOut(ann, fragment("kept/f", "ref.none.a"))).toContain("would break Template kept/t");
    const remove = () =>
      ann.kubectl(["delete", "--ignore-not-found", "--filename=-"], list(files("kept", [3, 2, 1, 0])));
    await expect(remove()).rejects.toThrow("would break");
    await remove();
    expect(await cluster.kubectl(["get", "celgraft", "--namespace=kept", "--output=name"])).not.toMatch(
      /^(?!cluster)./m,
    );
  });

  test("one whose template comes first is deleted at once", async () => {
    await applied("swift");
    await ann.kubectl(["delete", "--wait=false", "--filename=-"], list(files("swift")));
    await expect.poll(() => probe("swift")).toEqual({});
  });

  test("a namespace is deleted with all that depends on each other in it", async () => {
    await applied("doomed");
    await settle(ann, [denying("doomed/keeper", rule(["*"], { operations: ["DELETE"] }))]);
    await cluster.request("DELETE", "/api/v1/namespaces/doomed");
    const status = async () => (await cluster.request("GET", "/api/v1/namespaces/doomed")).status;
    await expect.poll(status, { ...WAIT, timeout: 90_000 }).toBe(404);
  }, 120_000);
});

test("more selectors than a configuration can hold leave a modest tenant's template registered", async () => {
  const values = many(120, (index) => {
    const matchExpressions = [{ key: `k${index}`, operator: "In", values: many(220, (i) => `${i}`.padEnd(63, "v")) }];
    const matchConstraints = { resourceRules: [creating(["configmaps"])], objectSelector: { matchExpressions } };
    return using(`big-${index}/t`, "'a'", { matchConstraints });
  });
  for (const { metadata } of values) {
    await cluster.request("POST", "/api/v1/namespaces", { metadata: { name: metadata.namespace } });
  }
  await settle(cluster, values);
  await tenant("modest");
  await settle(ann, [using("modest/t", "'modest'")]);
  await expect.poll(() => probe("modest")).toEqual({ a: "modest" });
  const path = "/apis/admissionregistration.k8s.io/v1/mutatingwebhookconfigurations/celgraft";
  const { webhooks } = (await cluster.request("GET", path)).body;
  const own = webhooks.filter(({ namespaceSelector }) => JSON.stringify(namespaceSelector).includes('"modest"'));
  expect(own.map(({ failurePolicy }) => failurePolicy)).toEqual(["Fail"]);
}, 180_000);
