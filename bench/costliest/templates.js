// Resources that use up a tenant's limits, when they run and when they are compiled.
import { PLAIN_LOOP } from "./expressions.js";

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

function resource(kind, name, spec) {
  return { apiVersion: "celgraft.io/v1alpha1", kind, metadata: { name, namespace: "greedy" }, spec };
}

const PODS = { resourceRules: [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: ["pods"] }] };
export const template = (name, spec) => resource("Template", name, { matchConstraints: PODS, ...spec });

export function pod({ labels = 1, env = 1 } = {}) {
  return {
    apiVersion: "v1",
    kind: "Pod",
    metadata: { name: "web", namespace: "greedy", labels: Object.fromEntries(times(labels, (n) => [`k${n}`, ""])) },
    spec: { containers: [{ name: "app", image: "app", env: times(env, (n) => ({ name: `V${n}` })) }] },
  };
}

const LOOP = `cel.bind(o, {'n': lists.range(370)}, ${PLAIN_LOOP})`;

/** Each of its expressions stays just inside the limit, until the template's budget is spent. */
export const spendthrift = (name, expression = LOOP) =>
  template(name, {
    failurePolicy: "Ignore",
    mutations: times(20, () => ({ template: { metadata: { labels: { a: `string(${expression})` } } } })),
  });

/** Among the slowest for its cost. */
export const SLOW_LOOP = "lists.range(1000).all(i, !''.matches(string(i)))";

const mutating = (make) => [template("t", { mutations: times(2000, make) })];
const applying = (expression) => ({ patchType: "ApplyConfiguration", applyConfiguration: { expression } });
const patching = (expression) => ({ patchType: "JSONPatch", jsonPatch: { expression } });
const [manyLabels, manyVariables] = [pod({ labels: 150_000 }), pod({ env: 100_000 })];

/** A family, resources whose template runs out of its budget, and the Pod that they see. */
export const TEMPLATES = [
  [
    "fragments",
    [
      ...times(25, (n) =>
        resource("Fragment", `f${n}`, { template: n === 0 ? "1" : `fragment('f${n - 1}') + fragment('f${n - 1}')` }),
      ),
      template("t", { validations: times(20, () => ({ expression: "fragment('f24') > 0" })) }),
    ],
    pod(),
  ],
  ["merge", mutating((n) => ({ template: { metadata: { labels: { a: `'${n}'` } } } })), manyLabels],
  [
    "merge",
    mutating((n) => ({ template: { spec: { containers: [{ name: "'app'", env: [{ name: `'N${n}'` }] }] } } })),
    manyVariables,
  ],
  ["applyConfiguration", mutating((n) => applying(`Object{metadata: {'labels': {'a': '${n}'}}}`)), manyLabels],
  [
    "applyConfiguration",
    mutating((n) => applying(`Object{spec: {'containers': [{'name': 'app', 'env': [{'name': 'N${n}'}]}]}}`)),
    manyVariables,
  ],
  [
    "jsonPatch",
    mutating((n) => patching(`[JSONPatch{op: 'add', path: '/metadata/labels/a', value: '${n}'}]`)),
    manyLabels,
  ],
  [
    "jsonPatch",
    mutating((n) => patching(`[JSONPatch{op: 'add', path: '/spec/containers/0/env/0', value: {'name': 'N${n}'}}]`)),
    manyVariables,
  ],
];

/** As many of a part as fit into the 128 KiB that a Template may have. */
const filling = (make) => times(Math.floor(130_000 / (JSON.stringify(make(99_999)).length + 1)), make);
const validating = (make) => template("t", { validations: filling((n) => ({ expression: make(n) })) });
const chain = (part, separator, count) => times(count, () => part).join(separator);

/** The first is the peer. */
export const RESOURCES = {
  "ordinary expressions": validating((n) => `object.spec.containers.all(c, c.name != 'name-${n}')`),
  "long expressions": validating((n) => `size([${chain("1+object", ",", 5000)}]) > ${n}`),
  "nested macros": validating((n) => `size([[${n}]]${chain(".map(x,[x])", "", 20)}) > 0`),
  "growing types": validating((n) => `size([${n}]${chain(".map(x,{1:x}).map(x,{x:x})", "", 6)}) > 0`),
  patterns: validating((n) => String.raw`'a'.matches(r'\pL{900}${n}')`),
  "unknown names": validating((n) => `objects${n}.sizes()`),
  "unknown fields": validating((n) => `object.spec.container${n} == 1`),
  "many values": template("t", {
    mutations: [{ template: { spec: { containers: [{ name: "'a'", args: filling(() => "''") }] } } }],
  }),
  "many variables": template("t", {
    variables: filling((n) => ({ name: `v${n}`, expression: n === 0 ? "1" : `variables.v${n - 1}` })),
    validations: [{ expression: "true" }],
  }),
};
