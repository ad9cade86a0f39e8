import { describe, expect, test } from "vitest";
import { parseJson, printJson } from "../../src/json/index.js";
import { merge, PatchError } from "../../src/patch/index.js";
import { Catalog, compileSchema } from "../../src/schema/index.js";
import { UNSET } from "../../src/template/overlay.js";
import { deepFreeze, POD } from "./support.js";

const SPEC = POD.properties.get("spec");
const CONTAINER = SPEC.properties.get("containers").items;
const KEEP = { existingValues: "Keep" };
const UNION = { unkeyedLists: "Union" };
const PREPEND = { newItems: "Prepend" };
const SAME = Symbol("the target itself");

const env = (...items) => ({ env: items });
const v = (name, value) => ({ name, value });
const gone = (name) => ({ name, $unset: true });
const fromField = { name: "A", valueFrom: { fieldRef: { fieldPath: "metadata.name" } } };
const limit = (memory) => ({ resources: { limits: { memory } } });
const volume = (source) => ({ volumes: [{ name: "v", ...source }] });
const sources = (...items) => volume({ projected: { sources: items } });
const token = (rest = {}) => ({ serviceAccountToken: { path: "t", ...rest } });
const seccomp = (seccompProfile) => ({ securityContext: { seccompProfile } });
const localhost = seccomp({ type: "Localhost", localhostProfile: "p" });

function cases(schema, rows) {
  test.each(rows.map(([name, ...row]) => [name, row]))("%s", (_, [target, overlay, expected, options]) => {
    const merged = merge(deepFreeze(target), deepFreeze(overlay), schema, options);
    if (expected === SAME) expect(merged).toBe(target);
    else expect(merged).toStrictEqual(expected);
    expect(merge(merged, overlay, schema, options)).toBe(merged);
  });
}

describe("keyed lists", () => {
  cases(CONTAINER, [
    ["new items go last", env(v("A", "1")), env(v("B", "2")), env(v("A", "1"), v("B", "2"))],
    [
      "or first, in their order",
      env(v("A", "1")),
      env(v("B", "2"), v("C", "3")),
      env(v("B", "2"), v("C", "3"), v("A", "1")),
      PREPEND,
    ],
    [
      "a key that is left out is its default",
      { ports: [{ containerPort: 1, protocol: "TCP" }] },
      { ports: [{ containerPort: 1 }] },
      SAME,
    ],
    [
      "another protocol is another port",
      { ports: [{ containerPort: 1 }] },
      { ports: [{ containerPort: 1, protocol: "UDP" }] },
      { ports: [{ containerPort: 1 }, { containerPort: 1, protocol: "UDP" }] },
    ],
    [
      "the last of a repeated name is edited",
      env(v("A", "1"), v("A", "2")),
      env(v("A", "3")),
      env(v("A", "1"), v("A", "3")),
    ],
    [
      "a copy of a list with repeats changes nothing",
      env(fromField, v("A", "$(A):2")),
      env({ ...fromField }, v("A", "$(A):2")),
      SAME,
    ],
    ["the overlay's last word wins", {}, env(v("A", "1"), v("B", "1"), v("A", "2")), env(v("A", "2"), v("B", "1"))],
    ["$unset deletes every repeat", env(v("A", "1"), v("B", "1"), v("A", "2")), env(gone("A")), env(v("B", "1"))],
    ["$unset: false is not written", {}, env({ name: "A", $unset: false }), env({ name: "A" })],
    ["an empty list deletes nothing", env(v("A", "1")), env(), SAME],
  ]);
  cases(SPEC, [
    [
      "two items about one container add up",
      { containers: [{ name: "a" }] },
      {
        containers: [
          { name: "a", image: "i", ...env(v("A", "1")) },
          { name: "a", ...env(v("B", "2")) },
        ],
      },
      { containers: [{ name: "a", image: "i", ...env(v("A", "1"), v("B", "2")) }] },
    ],
    ["an item may be only its key", {}, { imagePullSecrets: [{ name: "s" }] }, { imagePullSecrets: [{ name: "s" }] }],
  ]);
});

describe("lists without keys", () => {
  cases(CONTAINER, [
    ["are replaced", { args: ["a", "b"] }, { args: ["b"] }, { args: ["b"] }],
    ["can be emptied", { args: ["a"] }, { args: [] }, { args: [] }],
    ["stay with Keep", { args: ["a"] }, { args: ["b"] }, SAME, KEEP],
    [
      "grow with Union, also with Keep",
      { args: ["a"] },
      { args: ["b", "a", "b"] },
      { args: ["a", "b"] },
      { ...KEEP, ...UNION },
    ],
    ["keep repeated words when new", {}, { args: ["-v", "a", "-v"] }, { args: ["-v", "a", "-v"] }, UNION],
  ]);
  cases(POD, [
    [
      "a set is always united",
      { metadata: { finalizers: ["a"] } },
      { metadata: { finalizers: ["b", "a"] } },
      { metadata: { finalizers: ["a", "b"] } },
    ],
  ]);
});

describe("unset", () => {
  cases(SPEC, [
    ["deletes, also with Keep", { nodeName: "n" }, { nodeName: UNSET }, {}, KEEP],
    ["creates no parent", {}, { securityContext: { seLinuxOptions: { user: UNSET } } }, SAME],
    ["creates no item", {}, { containers: [{ name: "a", image: UNSET, ...env(gone("A")) }] }, SAME],
    [
      "is left out of a new item",
      {},
      { containers: [{ name: "a", image: "i", args: UNSET, ...env(gone("A")) }] },
      { containers: [{ name: "a", image: "i" }] },
    ],
    [
      "is left out of a replaced list",
      { tolerations: [{ key: "a" }] },
      { tolerations: [UNSET, { key: "b", value: UNSET }] },
      { tolerations: [{ key: "b" }] },
    ],
  ]);
});

describe("after the API server has had the object", () => {
  cases(CONTAINER, [
    ["0.5 is 500m", limit("500m"), limit(0.5), SAME],
    ["1024Mi is 1Gi", limit("1Gi"), limit("1024Mi"), SAME],
    ["the number 1 is '1'", limit("1"), limit(1), SAME],
    ["1e3 is 1k", limit("1k"), limit("1e3"), SAME],
    ["1G is not 1Gi", limit("1Gi"), limit("1G"), limit("1G")],
    [
      "what it drops is not added again",
      env({ name: "A" }),
      { ...env(v("A", "")), tty: false, args: [], resources: UNSET },
      SAME,
    ],
    [
      "a false that it keeps is written",
      { securityContext: {} },
      { securityContext: { privileged: false, runAsUser: 0 } },
      { securityContext: { privileged: false, runAsUser: 0 } },
    ],
    ["a false still overwrites true", { tty: true }, { tty: false }, { tty: false }],
  ]);
  cases(SPEC, [
    ["Replace overlooks a default", sources(token({ expirationSeconds: 3600 })), sources(token()), SAME],
    ["Replace sees any other value", sources(token({ expirationSeconds: 700 })), sources(token()), sources(token())],
    ["Union overlooks a default", sources(token({ expirationSeconds: 3600 })), sources(token()), SAME, UNION],
    [
      "Union overlooks a dropped field",
      { tolerations: [{ key: "k" }] },
      { tolerations: [{ value: "", key: "k" }] },
      SAME,
      UNION,
    ],
    [
      "Union tells a narrower item from a wider",
      { tolerations: [{ key: "k", tolerationSeconds: 0 }] },
      { tolerations: [{ key: "k" }] },
      { tolerations: [{ key: "k", tolerationSeconds: 0 }, { key: "k" }] },
      UNION,
    ],
  ]);
  cases(
    compileSchema({ type: "array", items: { type: "object", properties: { b: { type: "integer", default: 1 } } } }),
    [["a CRD's default is overlooked", [{ a: 1, b: 1 }], [{ a: 1 }], SAME, UNION]],
  );
  cases(Catalog.builtin.byKind("rbac.authorization.k8s.io", "v1", "ClusterRole").schema, [
    ["an empty list that it sends as null stays", { rules: null }, { rules: [] }, SAME],
  ]);
});

describe("fields that exclude each other", () => {
  cases(CONTAINER, [
    ["value takes the place of valueFrom", env(fromField), env(v("A", "1")), env(v("A", "1"))],
    ["so does an empty value", env(fromField), env(v("A", "")), env(v("A", ""))],
    ["Keep leaves valueFrom alone", env(fromField), env(v("A", "1")), SAME, KEEP],
    ["unless it is unset", env(fromField), env({ ...v("A", "1"), valueFrom: UNSET }), env(v("A", "1")), KEEP],
    [
      "a new type takes the old one's field away",
      localhost,
      seccomp({ type: "RuntimeDefault" }),
      seccomp({ type: "RuntimeDefault" }),
    ],
    ["Keep adds no field of another type", seccomp({ type: "RuntimeDefault" }), localhost, SAME, KEEP],
  ]);
  cases(SPEC, [
    ["a volume gets the new source", volume({ secret: {} }), volume({ emptyDir: {} }), volume({ emptyDir: {} })],
    ["or keeps its own", volume({ secret: {} }), volume({ emptyDir: {} }), SAME, KEEP],
    ["an unset is no new source", volume({ secret: {} }), volume({ emptyDir: { medium: UNSET } }), SAME],
  ]);
});

describe("null", () => {
  cases(SPEC, [
    [
      "in the target is absent where the schema allows none",
      { nodeSelector: null },
      { nodeSelector: { a: "b" } },
      { nodeSelector: { a: "b" } },
      KEEP,
    ],
    [
      "in the overlay clears such a field",
      { nodeSelector: { a: "b" } },
      { nodeSelector: { a: null }, nodeName: null },
      { nodeSelector: {} },
    ],
    ["but not with Keep", { nodeName: "n" }, { nodeName: null }, SAME, KEEP],
  ]);
  cases(undefined, [
    ["is a value without a schema", { a: 1 }, { a: null, b: null }, { a: null, b: null }],
    ["which Keep keeps", { a: null }, { a: 1 }, SAME, KEEP],
  ]);
});

test.each([
  [env({ value: "secret" }), ["env", 0], /needs 'name'/],
  [{ ports: [{ protocol: "TCP" }] }, ["ports", 0], /needs 'containerPort'/],
  [env({ name: UNSET }), ["env", 0], /cannot be unset/],
  [env("secret"), ["env", 0], /must be an object/],
  [env({ name: "A", $unset: "secret" }), ["env", 0, "$unset"], /true or false/],
  [{ envFrom: [{ prefix: "secret", $unset: true }] }, ["envFrom", 0], /list that has keys/],
  [{ resources: { $unset: true } }, ["resources"], /list that has keys/],
  [{ env: { A: "secret" } }, ["env"], /expected array, found object/],
  [env(v("A", 1)), ["env", 0, "value"], /expected string, found integer/],
  [{ args: [null] }, ["args", 0], /cannot hold null/],
  [limit("secret"), ["resources", "limits", "memory"], /expected a quantity/],
  ["secret", [], /must expand to an object/],
])("refuses %j", (overlay, path, message) => {
  const run = () => merge({}, overlay, CONTAINER);
  expect(run).toThrow(PatchError);
  expect(run).toThrow(expect.objectContaining({ path, message: expect.stringMatching(message) }));
  expect(run).not.toThrow(/secret/);
});

test("shares what did not change", () => {
  const target = { metadata: {}, spec: { containers: [{ name: "a" }, { name: "b" }] } };
  const merged = merge(target, { spec: { containers: [{ name: "b", image: "i" }] } }, POD);
  expect(merged.metadata).toBe(target.metadata);
  expect(merged.spec.containers[0]).toBe(target.spec.containers[0]);
});

test("keeps key order, and treats __proto__ as a key", () => {
  const merged = merge(
    parseJson('{"b":1,"10":1}'),
    parseJson('{"2":1,"__proto__":{"x":1},"toString":1}'),
    undefined,
    KEEP,
  );
  expect(printJson(merged)).toBe('{"b":1,"10":1,"2":1,"__proto__":{"x":1},"toString":1}');
});

test.each(['"__proto__":"p"', '"z":"1","10":"2"'])("keeps the order of very many keys with %s among them", (odd) => {
  const keys = Array.from({ length: 200 }, (_, n) => `"k${n}":"v"`).join();
  const target = deepFreeze(parseJson(`{"metadata":{"labels":{${keys},${odd}}}}`));
  const merged = merge(target, { metadata: { labels: { k0: UNSET, added: "a" } } }, POD);
  expect(printJson(merged)).toBe(`{"metadata":{"labels":{${keys.replace('"k0":"v",', "")},${odd},"added":"a"}}}`);
  expect(Object.getPrototypeOf(merged.metadata.labels)).toBe(Object.prototype);
});
