// The same policies run natively in one namespace and through our webhook in another, and must answer alike.
import { beforeAll, expect, test } from "vitest";
import { dispatch, requestFor, review } from "../../src/admission/index.js";
import { applying, applyingLabel, jsonPatch, nativePolicy, rule, setOf } from "../admission/support.js";
import { startCluster, type Cluster } from "../support/cluster.js";
import { temporaryFolder } from "../support/files.js";
import { serve } from "../support/process.js";

const on = (resources, operations, rest = {}) => ({
  matchConstraints: { resourceRules: [rule(resources, { operations })], ...rest },
});
const telling = (messageExpression) => ({ validations: [{ expression: "false", messageExpression }] });
const WARN = { validationActions: ["Warn"] };
const named = (name) => ({ matchConditions: [{ name: "named", expression: `request.name == '${name}'` }] });

const REQUEST = `'<' + [request.operation, request.kind.group, request.kind.kind, request.resource.resource, request.?subResource.orValue(''),
  request.name, string(request.?options.kind.orValue('')), string(object == null), string(oldObject == null)].join(' ') + '>'`;
const READER = "authorizer.serviceAccount(request.namespace, 'reader')";
const CHECKS = Object.entries({
  pod: `${READER}.group('').resource('pods').namespace(request.namespace).name('a').check('get')`,
  log: `${READER}.group('').resource('pods').subresource('log').namespace(request.namespace).check('get')`,
  everywhere: `${READER}.group('').resource('pods').labelSelector('a=b').fieldSelector('a=b').check('get')`,
  path: `${READER}.path('/metrics').check('get')`,
  own: "authorizer.requestResource.check('delete')",
}).map(([name, check]) => ({ expression: `${check}.allowed() && !${check}.errored()`, message: `<${name}>` }));

const POLICIES = [
  ["echo", { ...on(["pods/*", "deployments/*"], ["*"]), ...telling(REQUEST) }, WARN],
  [
    "owner-stays",
    {
      ...on(["pods"], ["UPDATE"]),
      validations: [
        {
          expression: "object.metadata.labels.owner == oldObject.metadata.labels.owner",
          message: "<owner>",
          reason: "Forbidden",
        },
      ],
    },
  ],
  [
    "protected",
    {
      ...on(["pods"], ["DELETE"], { objectSelector: { matchLabels: { keep: "yes" } } }),
      ...telling("'<keep ' + oldObject.metadata.name + '>'"),
    },
  ],
  [
    "was-marked",
    {
      ...on(["pods"], ["UPDATE"], { objectSelector: { matchLabels: { mark: "old" } } }),
      mutations: [applyingLabel("was", "oldObject.metadata.labels.mark")],
    },
  ],
  [
    "debuggers",
    {
      ...on(["pods/ephemeralcontainers"], ["UPDATE"]),
      mutations: [
        jsonPatch(`object.spec.ephemeralContainers.transformList(i, c, !c.image.startsWith('mirror/'),
    JSONPatch{op: 'replace', path: '/spec/ephemeralContainers/' + string(i) + '/image', value: 'mirror/' + c.image})`),
      ],
    },
  ],
  [
    "status",
    {
      ...on(["pods/status"], ["UPDATE"]),
      mutations: [applying("Object{status: Object.status{reason: object.status.message + '!'}}")],
    },
  ],
  [
    "scale",
    {
      ...on(["deployments/scale"], ["UPDATE"]),
      validations: [{ expression: "object.spec.replicas <= oldObject.spec.replicas + 3", message: "<too fast>" }],
    },
  ],
  [
    "even",
    {
      ...on(["deployments/scale"], ["UPDATE"]),
      mutations: [jsonPatch("[JSONPatch{op: 'add', path: '/spec/replicas', value: object.spec.replicas / 2 * 2}]")],
    },
  ],
  [
    "no-shell",
    {
      ...on(["pods/exec"], ["CONNECT"]),
      validations: [{ expression: "!('sh' in object.command)", message: "<shell>" }],
    },
  ],
  [
    "partial",
    {
      ...on(["pods"], ["CREATE"]),
      ...named("partial"),
      failurePolicy: "Ignore",
      mutations: [applyingLabel("a", "'1'"), applyingLabel("b", "string(object.no)"), applyingLabel("c", "'3'")],
    },
  ],
  [
    "again",
    {
      ...on(["pods"], ["CREATE"]),
      ...named("again"),
      reinvocationPolicy: "IfNeeded",
      mutations: [applyingLabel("n", "object.metadata.?labels.n.orValue('') + 'x'")],
    },
  ],
  [
    "no-namespace",
    {
      ...on(["pods"], ["CREATE"]),
      matchConditions: [{ name: "c", expression: "request.name == 'blind' && namespaceObject == null" }],
      ...telling("'<' + namespaceObject.metadata.labels.tier + '>'"),
    },
    WARN,
  ],
];
const AUTHORIZING = [
  "authorizing",
  {
    ...on(["configmaps"], ["CREATE"]),
    validations: CHECKS,
  },
  WARN,
];

const selecting = (name) => ({ namespaceSelector: { matchLabels: { "kubernetes.io/metadata.name": name } } });
const documentsFor = (namespace, policies) =>
  policies.flatMap(([name, spec, binding]) =>
    nativePolicy(name, spec, { ...binding, matchResources: selecting(namespace) }),
  );
const namespace = (name) => ({ apiVersion: "v1", kind: "Namespace", metadata: { name, labels: { tier: "gold" } } });
const list = (items) => JSON.stringify({ apiVersion: "v1", kind: "List", items });
const container = { name: "app", image: "app:1" };
const pod = (name, labels = {}) => ({
  apiVersion: "v1",
  kind: "Pod",
  metadata: { name, labels: { owner: "a", ...labels } },
  spec: { containers: [container] },
});
const marks = (text = "") =>
  String(text)
    .match(/<[^>]*>/g)
    ?.map((mark) => mark.replaceAll("\\", ""))
    .sort() ?? [];

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster();
  const folder = temporaryFolder({ "policies.json": list([namespace("hooked"), ...documentsFor("hooked", POLICIES)]) });
  const server = await serve(["--templates", folder.path]);
  const configurations = Object.entries({ Mutating: "mutate", Validating: "validate" }).map(([kind, path]) => ({
    apiVersion: "admissionregistration.k8s.io/v1",
    kind: `${kind}WebhookConfiguration`,
    metadata: { name: "celgraft" },
    webhooks: [
      {
        name: "all.celgraft.io",
        admissionReviewVersions: ["v1"],
        sideEffects: "None",
        clientConfig: { url: `${server.url}/${path}`, caBundle: btoa(server.ca) },
        rules: [rule(["*/*"], { scope: "Namespaced" })],
        ...selecting("hooked"),
      },
    ],
  }));
  await cluster.kubectl(
    ["apply", "-f", "-"],
    list([
      namespace("native"),
      namespace("hooked"),
      ...documentsFor("native", [...POLICIES, AUTHORIZING]),
      ...configurations,
    ]),
  );
  for (const where of ["native", "hooked"]) {
    const works = async () => {
      const { body, headers } = await cluster.request(
        "POST",
        `/api/v1/namespaces/${where}/pods?dryRun=All`,
        pod("again"),
      );
      return body.metadata?.labels?.n && headers.warning;
    };
    await server.until(works);
  }
  // The API server loads policies once a second.
  await new Promise((resolve) => setTimeout(resolve, 2000));
  return async () => {
    await Promise.all([server.stop(), cluster.stop()]);
    folder.remove();
  };
});

/** Makes the same calls in both namespaces, and gives what they agree on. */
async function both(calls) {
  const [native, hooked] = await Promise.all(
    ["native", "hooked"].map(async (where) => {
      const answers = [];
      for (const [method, path, sent] of calls) {
        const prefix = path.startsWith("deployments") ? "/apis/apps/v1" : "/api/v1";
        const type = method === "PATCH" ? "application/strategic-merge-patch+json" : undefined;
        const { status, body, headers } = await cluster.request(
          method,
          `${prefix}/namespaces/${where}/${path}`,
          sent,
          type,
        );
        const { metadata, spec, message, reason } = body;
        answers.push({
          status,
          reason,
          denial: marks(message),
          warnings: marks(headers.warning),
          labels: metadata?.labels,
          spec,
          why: body.status?.reason,
        });
      }
      return answers;
    }),
  );
  expect(hooked).toEqual(native);
  return native;
}

test("UPDATE sees the old object, also in selectors", async () => {
  const [, denied, changed] = await both([
    ["POST", "pods", pod("updated", { mark: "old" })],
    ["PATCH", "pods/updated", { metadata: { labels: { owner: "b" } } }],
    ["PATCH", "pods/updated", { metadata: { labels: { mark: "new" } } }],
  ]);
  expect(denied).toMatchObject({ status: 403, denial: ["<owner>"] });
  expect(changed.labels).toEqual({ owner: "a", mark: "new", was: "old" });
});

test("DELETE has only the old object", async () => {
  const answers = await both([
    ["POST", "pods", pod("kept", { keep: "yes" })],
    ["POST", "pods", pod("lost")],
    ["DELETE", "pods/kept"],
    ["DELETE", "pods/lost"],
  ]);
  expect(answers.slice(2)).toMatchObject([{ denial: ["<keep kept>"] }, { status: 200 }]);
});

test("the second debug container is mutated too", async () => {
  const debug = (name) => [
    "PATCH",
    "pods/debugged/ephemeralcontainers",
    { spec: { ephemeralContainers: [{ name, image: "sh:1" }] } },
  ];
  const answers = await both([["POST", "pods", pod("debugged")], debug("first"), debug("second")]);
  expect(answers[2].spec.ephemeralContainers.map(({ image }) => image)).toEqual(["mirror/sh:1", "mirror/sh:1"]);
});

test("status is mutated", async () => {
  const answers = await both([
    ["POST", "pods", pod("reported")],
    ["PATCH", "pods/reported/status", { status: { message: "fine" } }],
  ]);
  expect(answers[1].why).toBe("fine!");
});

test("scale is mutated and validated as a Scale", async () => {
  const spec = {
    replicas: 1,
    selector: { matchLabels: { a: "b" } },
    template: { metadata: { labels: { a: "b" } }, spec: { containers: [container] } },
  };
  const scale = (replicas) => ["PATCH", "deployments/web/scale", { spec: { replicas } }];
  const answers = await both([["POST", "deployments", { metadata: { name: "web" }, spec }], scale(5), scale(9)]);
  expect(answers.slice(1)).toMatchObject([{ spec: { replicas: 4 } }, { status: 422, denial: ["<too fast>"] }]);
});

test("CONNECT has the options as its object", async () => {
  const answers = await both([
    ["POST", "pods", pod("entered")],
    ["POST", "pods/entered/exec?command=sh&stdout=true"],
  ]);
  expect(answers[1].denial).toEqual(["<shell>"]);
});

test("Ignore, IfNeeded and match conditions keep Kubernetes' ways", async () => {
  const [partial, again, blind] = await both(["partial", "again", "blind"].map((name) => ["POST", "pods", pod(name)]));
  expect([partial.labels, again.labels.n]).toEqual([{ owner: "a", a: "1", c: "3" }, "xx"]);
  expect(blind.warnings).toContain("<gold>");
});

test("a request made offline is what the API server makes", async () => {
  const set = setOf(documentsFor("native", POLICIES.slice(0, 1)));
  const offline = (manifest, options) =>
    marks(review(set, requestFor(set, manifest, { namespace: "native", ...options })).warnings);
  const eviction = { apiVersion: "policy/v1", kind: "Eviction", metadata: { name: "offline" } };
  const answers = await both([
    ["POST", "pods", pod("offline")],
    ["PATCH", "pods/offline", { metadata: { labels: { x: "y" } } }],
    ["PATCH", "pods/offline/status", { status: { message: "m" } }],
    ["POST", "pods/offline/eviction?dryRun=All", eviction],
    ["DELETE", "pods/offline"],
  ]);
  expect([
    offline(pod("offline"), {}),
    offline(pod("offline"), { operation: "UPDATE" }),
    offline(pod("offline"), { operation: "UPDATE", subresource: "status" }),
    offline(eviction, { subresource: "eviction" }),
    offline(pod("offline"), { operation: "DELETE" }),
  ]).toEqual(answers.map(({ warnings }) => warnings));
});

test("authorizer gives the API server's answers", async () => {
  await cluster.kubectl(["-n", "native", "create", "role", "reader", "--verb=get", "--resource=pods"]);
  await cluster.kubectl([
    "-n",
    "native",
    "create",
    "rolebinding",
    "reader",
    "--role=reader",
    "--serviceaccount=native:reader",
  ]);
  const configMap = { apiVersion: "v1", kind: "ConfigMap", metadata: { name: "c", namespace: "native" } };
  const native = async () =>
    marks(
      (await cluster.request("POST", "/api/v1/namespaces/native/configmaps?dryRun=All", configMap)).headers.warning,
    );
  await expect.poll(native).toEqual(["<everywhere>", "<log>", "<path>"]);
  const set = setOf(documentsFor("native", [AUTHORIZING]));
  const authorize = async (spec) =>
    (await cluster.request("POST", "/apis/authorization.k8s.io/v1/subjectaccessreviews", { spec })).body.status;
  expect(
    marks(
      (
        await dispatch(
          set,
          requestFor(set, configMap, { user: { username: "admin", groups: ["system:masters"] } }),
          ["validate"],
          {},
          { authorize },
        )
      ).warnings,
    ),
  ).toEqual(await native());
});
