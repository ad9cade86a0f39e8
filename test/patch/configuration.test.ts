import fc from "fast-check";
import { expect, test } from "vitest";
import { applyConfiguration, decodeAs } from "../../src/patch/index.js";
import { compileSchema, UNKNOWN_KIND_SCHEMA } from "../../src/schema/index.js";
import { WIDGET_SCHEMA } from "./api-server.js";
import { distinctNames, repeatingNames } from "./generators.js";
import { deepFreeze, POD } from "./support.js";

const WIDGET = compileSchema(WIDGET_SCHEMA);
const apply = (target, given, schema = POD) => applyConfiguration(deepFreeze(target), deepFreeze(given), schema);
const app = (fields) => ({ spec: { containers: [{ name: "app", ...fields }] } });
const withEnv = (names) => app({ env: [...names].map((name) => ({ name })) });
const namesIn = (pod) => (pod.spec.containers[0].env ?? []).map(({ name }) => name);
const fault = (message, path) => expect.objectContaining({ message: expect.stringContaining(message), path });

test.each([
  ["ab", "x", "abx"],
  ["ab", "xa", "xab"],
  ["ab", "ax", "abx"],
  ["abc", "ca", "bca"],
  ["aab", "x", "aabx"],
  ["aab", "ax", "axb"],
])("the list %s merged with %s is %s", (target, given, result) => {
  expect(namesIn(apply(withEnv(target), withEnv(given))).join("")).toBe(result);
});

test("a key that is left out counts as its default", () => {
  const target = app({ ports: [{ containerPort: 80, protocol: "TCP" }] });
  expect(apply(target, app({ ports: [{ containerPort: 80, name: "web" }] }))).toEqual(
    app({ ports: [{ containerPort: 80, protocol: "TCP", name: "web" }] }),
  );
});

test.each([
  [app({ imag: "x" }), "did you mean 'image'", ["spec", "containers", 0, "imag"]],
  [app({ args: ["x"] }), "atomic list", ["spec", "containers", 0, "args"]],
  [withEnv("aa"), "same key", ["spec", "containers", 0, "env", 1]],
  [{ spec: { nodeSelector: {} } }, "atomic object", ["spec", "nodeSelector"]],
  [{ spec: { priority: "1" } }, "expected integer", ["spec", "priority"]],
  [{ spec: { priority: 1.5 } }, "expected integer", ["spec", "priority"]],
  [{ metadata: { labels: { a: null } } }, "null", ["metadata", "labels", "a"]],
])("%j is refused", (given, message, path) => {
  expect(() => apply(app({}), given)).toThrow(fault(message, path));
});

test("an atomic value inside a map is replaced, and __proto__ is an ordinary key", () => {
  const spec = (word) => JSON.parse(`{"spec":{"groups":{"__proto__":["${word}"]}}}`);
  expect(JSON.stringify(apply(spec("a"), spec("b"), WIDGET))).toBe(JSON.stringify(spec("b")));
});

test("both lists keep their order, and a second merge changes nothing", () => {
  const property = fc.property(repeatingNames, distinctNames, (target, given) => {
    const merged = apply(withEnv(target), withEnv(given));
    const others = (names) => names.filter((name) => !given.includes(name));
    expect(namesIn(merged).filter((name) => given.includes(name))).toEqual(given);
    expect(others(namesIn(merged))).toEqual(others(target));
    expect(apply(merged, withEnv(given))).toBe(merged);
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

test.each([
  [{ spec: { priority: null, hostNetwork: false, volumes: [] } }, { spec: {} }],
  [{ metadata: { labels: { a: null } } }, { metadata: { labels: { a: "" } } }],
  [app({ args: [null] }), app({ args: [""] })],
])("%j is decoded as %j", (value, decoded) => {
  expect(decodeAs(deepFreeze(value), {}, POD)).toEqual(decoded);
});

test.each([
  [{ spec: { prioriti: null } }, "did you mean 'priority'", ["spec", "prioriti"]],
  [{ spec: { priority: 2 ** 31 } }, "32 bits", ["spec", "priority"]],
  [{ metadata: { labels: { a: 1 } } }, "expected string", ["metadata", "labels", "a"]],
  [[], "must be an object", []],
])("%j cannot be decoded", (value, message, path) => {
  expect(() => decodeAs(value, {}, POD)).toThrow(fault(message, path));
});

test("a field from a newer Kubernetes passes, even in an item that has moved and changed", () => {
  const before = app({ future: {} });
  const [old] = before.spec.containers;
  for (const item of [old, { ...old, image: "new" }]) {
    const after = { spec: { containers: [{ name: "first" }, item] } };
    expect(decodeAs(after, before, POD)).toBe(after);
  }
});

test("a custom resource only has to keep a kind", () => {
  const patched = { kind: "Widget", metadata: { unknown: null } };
  expect(decodeAs(patched, { kind: "Widget" }, UNKNOWN_KIND_SCHEMA)).toBe(patched);
  expect(() => decodeAs({}, patched, UNKNOWN_KIND_SCHEMA)).toThrow(fault("kind", ["kind"]));
});
