import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { askBoth, custom } from "../patch/api-server.js";
import { distinctNames, documentAndPatch, repeatingNames } from "../patch/generators.js";
import { startCluster, type Cluster } from "../support/cluster.js";

let cluster: Cluster;
beforeAll(async () => {
  cluster = await startCluster();
  return cluster.stop;
});

/** Every case must agree, and at least these shares of them must be admitted and be refused. */
async function expectAgreement(cases, admitted, refused) {
  const answers = await askBoth(cluster, cases);
  answers.forEach(({ ours, theirs }, index) => expect.soft(ours, JSON.stringify(cases[index])).toEqual(theirs));
  const share = (counts) => answers.filter(({ theirs }) => counts(theirs)).length / cases.length;
  expect(share((answer) => typeof answer === "object")).toBeGreaterThanOrEqual(admitted);
  expect(share((answer) => answer === "refused")).toBeGreaterThanOrEqual(refused);
}

const labels = { app: "web" };
const deployment = (container = {}) => ({
  apiVersion: "apps/v1",
  kind: "Deployment",
  metadata: { name: "probe", namespace: "default", labels, finalizers: ["x.io/a", "x.io/b"] },
  spec: {
    replicas: 2,
    selector: { matchLabels: labels },
    template: {
      metadata: { labels },
      spec: {
        nodeSelector: { disk: "ssd" },
        containers: [{ name: "app", image: "app:1", args: ["a"], ports: [{ containerPort: 80 }], ...container }],
      },
    },
  },
});
const widget = custom("Widget", {
  spec: {
    size: 1,
    note: "n",
    words: ["a"],
    tags: ["a", "b"],
    parts: [{ name: "p", zone: "a", x: "1" }],
    pair: { x: "1" },
    groups: { g: ["a"] },
    free: { list: [1, null], map: { a: 1 }, empty: {}, none: [], nil: null, text: "t" },
  },
});
const add = (path, value) => ({ op: "add", path, value });
const MARK = add("/metadata/annotations", { applied: "yes" });
const APP = "/spec/template/spec/containers/0";

test("the quirks of JSON patches are the API server's", async () => {
  const free = (op, path, value) => ({ op, path: `/spec/free/${path}`, value });
  const patches = [
    ...["-", "-1", "-3", "-4", "2", "3", "+1", "01", "-0", "1e0", "", "x"].flatMap((index) =>
      ["add", "replace", "remove"].map((op) => [{ op, path: `/spec/tags/${index}`, value: "z" }]),
    ),
    ...["missing", "missing/deeper", "nil", "nil/x", "text/x", "empty", "none", "list", "list/1", "list/2"].flatMap(
      (path) => [
        ...[undefined, null, {}, [], [1, null]].map((value) => [free("test", path, value)]),
        ...["add", "replace", "remove"].map((op) => [free(op, path, 1)]),
        ...["copy", "move"].map((op) => [{ op, from: `/spec/free/${path}`, path: "/spec/free/new" }]),
      ],
    ),
    ...[undefined, null, {}, [], 0].flatMap((value) => [
      [free("add", "new", null), free("test", "new", value)],
      [free("add", "new"), free("test", "new", value)],
      [free("add", "map/a", null), free("test", "map", { a: value })],
    ]),
    [free("add", "new", null), free("add", "new/x", 1)],
    [free("add", "new", null), free("test", "new/x")],
    ...["add", "replace", "remove", "test", "move", "copy", "ADD", ""].map((op) => [
      { op, path: "", value: custom("Widget", {}) },
    ]),
    ...[null, 1, [], {}, undefined].map((value) => [{ op: "replace", path: "", value }]),
    [add("ignored/spec/size", 5)],
    [add("spec", {})],
    [add("/spec/free/~01~2", 1)],
    [{ op: "move", from: "/spec/free", path: "/spec/free/map/x" }],
    [{ op: "copy", from: "/spec/free", path: "/spec/free/map/x" }],
    [{ op: "copy", from: "", path: "/spec/any" }],
    Array.from({ length: 20 }, (_, i) => ({ op: "copy", from: "/spec/free", path: `/spec/free/${i}` })),
    [{ op: "remove", path: "/kind" }],
    [add("/spec/note", null)],
  ];
  await expectAgreement(
    patches.map((patch) => ({ object: widget, patch: [...patch, MARK] })),
    0.3,
    0.3,
  );
});

test("a patched object is decoded as the API server decodes it", async () => {
  const secret = { apiVersion: "v1", kind: "Secret", metadata: { name: "probe", namespace: "default" } };
  const operations = [
    ...[null, "3", 1.5, 3, 2 ** 31, true, [], {}].map((value) => add("/spec/replicas", value)),
    ...[null, 1, "", {}].flatMap((value) => [add("/metadata/labels/x", value), add(`${APP}/args/-`, value)]),
    ...[null, 1, 0.5, "1Gi", "much", true].map((cpu) => add(`${APP}/resources`, { limits: { cpu } })),
    ...[80, "http", 1.5, 2 ** 31, true].map((port) => add(`${APP}/livenessProbe`, { tcpSocket: { port } })),
    ...[null, "soon", "2020-01-02T03:04:05Z"].map((time) => add("/spec/template/metadata/creationTimestamp", time)),
    ...[null, 1].flatMap((value) => [add("/spec/unknown", value), add("/spec/Replicas", value)]),
    add(`${APP}/env`, [null]),
    add(`${APP}/env`, []),
    add(`${APP}/env`, [{ name: "A", valeu: "1" }]),
    add("/spec/strategy", null),
  ];
  const cases = [
    ...operations.map((operation) => ({ object: deployment(), patch: [operation] })),
    ...["YQ==", "YQ", "Y\nQ==", "a b", null].map((a) => ({ object: secret, patch: [add("/data", { a })] })),
  ];
  await expectAgreement(cases, 0.3, 0.3);
});

test("the quirks of apply configurations are the API server's", async () => {
  const pod = (spec) => ({ template: { spec } });
  const app = (fields) => pod({ containers: [{ name: "app", ...fields }] });
  const builtIn = [
    ...[null, "3", 1.5, 3].map((replicas) => ({ replicas })),
    ...[null, {}, { matchLabels: labels }].map((selector) => ({ selector })),
    ...[null, {}, { a: "b" }].map((nodeSelector) => pod({ nodeSelector })),
    ...[null, [], [null], ["x"], [{ image: "b" }], {}].map((containers) => pod({ containers })),
    ...[null, [], ["b"]].map((args) => app({ args })),
    ...[undefined, "TCP", "UDP", null].map((protocol) => app({ ports: [{ containerPort: 80, name: "p", protocol }] })),
    ...[1, "500m", "much", true, {}].map((cpu) => app({ resources: { limits: { cpu } } })),
    app({ env: [{ name: "A" }, { name: "A" }] }),
    app({ env: [{ name: "A", valueFrom: { fieldRef: { fieldPath: "metadata.name" } } }] }),
    app({ imag: "x" }),
    pod({ tolerations: [{ operator: "Exists" }] }),
    { unknown: null },
  ];
  const customs = [
    ...["size", "note", "port", "words", "tags", "parts", "pair", "groups", "free", "any", "unknown"].flatMap((field) =>
      [null, 2, "s", [], ["c"], {}, { x: "2" }].map((value) => ({ [field]: value })),
    ),
    ...["list", "map", "empty", "none", "nil", "text"].flatMap((field) =>
      [null, 2, [], [3], [[]], { b: 2 }, { b: [] }].map((value) => ({ free: { [field]: value } })),
    ),
    ...[["c", "c"], [null], [1]].map((tags) => ({ tags })),
    ...[{ name: "p", y: "2" }, { name: "p", zone: "b" }, { x: "2" }].map((part) => ({ parts: [part] })),
    { parts: [{ name: "q" }, { name: "q", zone: "a" }] },
    ...[["b"], []].map((g) => ({ groups: { g } })),
    { mixed: { other: [1], inner: { x: "1", unknown: 1 } } },
  ];
  const metadata = [{ labels: { app: null } }, { labels: null }, { finalizers: ["x.io/b", "x.io/a"] }, { lables: {} }];
  const cases = [
    ...builtIn.map((spec) => ({ object: deployment(), spec })),
    ...customs.map((spec) => ({ object: widget, spec })),
    ...metadata.flatMap((metadata) => [deployment(), widget].map((object) => ({ object, metadata }))),
  ];
  await expectAgreement(cases, 0.25, 0.3);
});

test("random lists are merged in the API server's order", async () => {
  const env = (names, value) => names.map((name, index) => ({ name, ...value(index) }));
  const samples = fc.sample(fc.tuple(repeatingNames, distinctNames, distinctNames), { seed: 5, numRuns: 150 });
  const cases = samples.flatMap(([repeating, distinct, given]) => [
    {
      object: deployment({ env: env(repeating, (index) => ({ value: `v${index}` })) }),
      spec: { template: { spec: { containers: [{ name: "app", env: env(given, () => ({})) }] } } },
    },
    {
      object: custom("Widget", { spec: { tags: distinct, parts: env(distinct, () => ({ x: "old", tags: given })) } }),
      spec: { tags: given, parts: env(given, () => ({ y: "new", tags: distinct })) },
    },
  ]);
  await expectAgreement(cases, 1, 0);
});

test("random JSON patches give the API server's result", async () => {
  const cases = fc.sample(documentAndPatch("/doc"), { seed: 5, numRuns: 500 }).map(({ document, patch }) => ({
    object: custom("Blob", { doc: document }),
    patch: [...patch, MARK],
  }));
  await expectAgreement(cases, 0.3, 0.2);
});
