import { expect, test } from "vitest";
import { diff, merge } from "../../src/patch/index.js";
import { Catalog } from "../../src/schema/index.js";
import { POD } from "./support.js";

const patchOf = (target, overlay, schema = POD) => diff(target, merge(target, overlay, schema));
const annotated = (annotations) => ({ metadata: { annotations } });
const containers = (...items) => ({ spec: { containers: items } });

test("an annotation key with / and ~ is escaped, and the others stay", () => {
  expect(patchOf(annotated({ a: "1" }), annotated({ "example.com/~1": "2" }))).toEqual([
    { op: "add", path: "/metadata/annotations/example.com~1~01", value: "2" },
  ]);
});

test("a missing annotations map is created, and its parent is not replaced", () => {
  expect(patchOf({ metadata: { name: "p" } }, annotated({ a: "1" }))).toEqual([
    { op: "add", path: "/metadata/annotations", value: { a: "1" } },
  ]);
});

test("rewriting images keeps the order of init containers", () => {
  const pod = (image, ...names) => ({ spec: { initContainers: names.map((name) => ({ name, image })) } });
  expect(merge(pod("old", "b", "a", "c"), pod("new", "a", "c", "b"), POD)).toEqual(pod("new", "b", "a", "c"));
});

test("two mutations that add to envFrom both survive with Union", () => {
  const pod = (...names) => containers({ name: "a", envFrom: names.map((name) => ({ secretRef: { name } })) });
  const add = (target, name) => merge(target, pod(name), POD, { unkeyedLists: "Union" });
  expect(add(add(pod("own"), "x"), "y")).toEqual(pod("own", "x", "y"));
});

test("a new sidecar may have args, an atomic list", () => {
  const sidecar = { name: "side", args: ["-v"] };
  expect(patchOf(containers({ name: "a" }), containers(sidecar))).toEqual([
    { op: "add", path: "/spec/containers/1", value: sidecar },
  ]);
});

test("a large integer keeps its value", () => {
  const pod = (activeDeadlineSeconds) => ({ spec: { activeDeadlineSeconds } });
  expect(patchOf(pod(2n ** 63n - 2n), pod(2n ** 63n - 1n))).toEqual([
    { op: "replace", path: "/spec/activeDeadlineSeconds", value: 9223372036854775807n },
  ]);
});

test("a binary Secret's data is never in the patch", () => {
  const { schema } = Catalog.builtin.byKind("", "v1", "Secret");
  expect(patchOf({ ...annotated({}), data: { key: "/wD+" } }, annotated({ a: "1" }), schema)).toEqual([
    { op: "add", path: "/metadata/annotations/a", value: "1" },
  ]);
});

test("absent, null and empty are three different things", () => {
  const states = [{}, { a: null }, { a: "" }];
  expect(states.map((a) => states.map((b) => diff(a, b).length))).toEqual([
    [0, 1, 1],
    [1, 0, 1],
    [1, 1, 0],
  ]);
  expect(states.map((overlay) => merge({ a: "x" }, overlay, undefined).a)).toEqual(["x", null, ""]);
  expect(merge(annotated({}), annotated({ a: "", b: null }), POD)).toEqual(annotated({ a: "" }));
});
