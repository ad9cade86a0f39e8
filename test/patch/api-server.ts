import { compileSet, requestFor, review } from "../../src/admission/index.js";

const GROUP = "test.celgraft.io";
const ANYTHING = { type: "object", "x-kubernetes-preserve-unknown-fields": true };
const STRING = { type: "string" };
const listOf = (items, type, keys) => ({
  type: "array",
  items,
  "x-kubernetes-list-type": type,
  "x-kubernetes-list-map-keys": keys,
});
const fields = (properties, rest = {}) => ({ type: "object", properties, ...rest });

export const WIDGET_SCHEMA = fields({
  spec: fields({
    size: { type: "integer" },
    note: { ...STRING, nullable: true },
    port: { "x-kubernetes-int-or-string": true },
    words: listOf(STRING),
    tags: listOf(STRING, "set"),
    parts: listOf(
      fields(
        { name: STRING, zone: { ...STRING, default: "a" }, x: STRING, y: STRING, tags: listOf(STRING, "set") },
        { required: ["name"] },
      ),
      "map",
      ["name", "zone"],
    ),
    pair: fields({ x: STRING, y: STRING }, { "x-kubernetes-map-type": "atomic" }),
    groups: { type: "object", additionalProperties: listOf(STRING) },
    free: ANYTHING,
    mixed: { ...ANYTHING, properties: { inner: fields({ x: STRING }) } },
    any: { "x-kubernetes-preserve-unknown-fields": true },
  }),
});

function definition(kind, openAPIV3Schema) {
  const plural = `${kind.toLowerCase()}s`;
  const versions = [{ name: "v1", served: true, storage: true, schema: { openAPIV3Schema } }];
  return {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: `${plural}.${GROUP}` },
    spec: { group: GROUP, scope: "Namespaced", names: { kind, plural }, versions },
  };
}

export const custom = (kind, body, metadata = {}) => ({
  apiVersion: `${GROUP}/v1`,
  kind,
  metadata: { name: "probe", namespace: "default", ...metadata },
  ...body,
});

const DEFINITIONS = [definition("Widget", WIDGET_SCHEMA), definition("Blob", ANYTHING), definition("Edit", ANYTHING)];

// A request's field manager names its edit, so that the object is free to be anything.
const EDIT = "params.edits[request.options.fieldManager]";
const OPERATION = "op: o.?op.orValue(''), path: o.?path.orValue(''), from: o.?from.orValue('')";
const POLICY = {
  apiVersion: "admissionregistration.k8s.io/v1",
  kind: "MutatingAdmissionPolicy",
  metadata: { name: "edit" },
  spec: {
    paramKind: { apiVersion: `${GROUP}/v1`, kind: "Edit" },
    reinvocationPolicy: "Never",
    failurePolicy: "Fail",
    matchConstraints: {
      resourceRules: [
        {
          apiGroups: ["*"],
          apiVersions: ["v1"],
          operations: ["CREATE"],
          resources: ["widgets", "blobs", "deployments", "secrets"],
        },
      ],
    },
    matchConditions: [{ name: "asked", expression: "request.options.?fieldManager.orValue('') in params.edits" }],
    mutations: [
      {
        patchType: "JSONPatch",
        jsonPatch: {
          expression: `${EDIT}.?patch.orValue([]).map(o, 'value' in o ? JSONPatch{${OPERATION}, value: o.value} : JSONPatch{${OPERATION}})`,
        },
      },
      {
        patchType: "ApplyConfiguration",
        applyConfiguration: { expression: `Object{?metadata: ${EDIT}.?metadata, ?spec: ${EDIT}.?spec}` },
      },
    ],
  },
};
const BINDING = {
  apiVersion: POLICY.apiVersion,
  kind: "MutatingAdmissionPolicyBinding",
  metadata: { name: "edit" },
  spec: { policyName: "edit", paramRef: { name: "probe", namespace: "default", parameterNotFoundAction: "Deny" } },
};

function withoutStamps(object) {
  const copy = structuredClone(object);
  for (const field of ["uid", "creationTimestamp", "managedFields", "generation"])
    Reflect.deleteProperty(copy.metadata, field);
  return copy;
}

/** The object that the API server would store; or "refused" by the policy; or "invalid", if it fails later. */
async function create(cluster, object, { apiVersion, kind }, fieldManager = "plain") {
  const base = apiVersion === "v1" ? "/api/v1" : `/apis/${apiVersion}`;
  const path = `${base}/namespaces/default/${kind.toLowerCase()}s?dryRun=All&fieldManager=${fieldManager}`;
  const { status, body, text } = await cluster.request("POST", path, object).catch((error) => {
    // Its patch library panics on some nulls, which ends that request without an answer.
    if (error.code === "ECONNRESET") return { status: 500 };
    throw error;
  });
  if (status === 201) return withoutStamps(body);
  return status >= 500 || text.includes("policy 'edit'") ? "refused" : "invalid";
}

let rounds = 0;

/** Installs the policy with these edits as its params, and waits until it is in force for every kind. */
async function install(cluster, edits) {
  const apply = (...items) =>
    cluster.kubectl(["apply", "--server-side", "-f", "-"], JSON.stringify({ apiVersion: "v1", kind: "List", items }));
  const ready = `ready-${++rounds}`;
  const params = custom("Edit", { edits: { ...edits, [ready]: { metadata: { labels: { ready: "yes" } } } } });
  await apply(...DEFINITIONS);
  await cluster.kubectl(["wait", "--for=condition=Established", "crd", "--all"]);
  await cluster.request("DELETE", `/apis/${GROUP}/v1/namespaces/default/edits/probe`);
  await cluster.request("POST", `/apis/${GROUP}/v1/namespaces/default/edits`, params);
  await apply(POLICY, BINDING);
  const probe = custom("Widget", {});
  for (let tries = 0; !(await create(cluster, probe, probe, ready)).metadata?.labels; tries++) {
    if (tries === 600) throw new Error("the policy did not come into force");
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  return compileSet(
    [...DEFINITIONS, POLICY, BINDING, params].map((value) => ({ value: JSON.parse(JSON.stringify(value)) })),
  );
}

/**
 * Gives each case's `object` to the API server and to us, under one policy that applies the case's JSON `patch` and
 * then its `metadata` and `spec` as an apply configuration. Our result then goes through the API server without the
 * policy, to be defaulted, pruned and validated as theirs was.
 */
export async function askBoth(cluster, cases) {
  const edits = cases.map(({ patch, metadata, spec }, index) => [`case-${index}`, { patch, metadata, spec }]);
  const set = await install(cluster, Object.fromEntries(edits));
  const errors = set.diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(JSON.stringify(errors));
  const answers = [];
  for (const [index, { object }] of cases.entries()) {
    const fieldManager = `case-${index}`;
    const theirs = await create(cluster, object, object, fieldManager);
    const verdict = review(set, { ...requestFor(set, object), options: { fieldManager } });
    answers.push({ theirs, ours: verdict.allowed ? await create(cluster, verdict.object, object) : "refused" });
  }
  return answers;
}
