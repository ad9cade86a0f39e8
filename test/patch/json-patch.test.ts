import fc from "fast-check";
import { expect, test } from "vitest";
import { keysOf, MAX_DEPTH, setKey } from "../../src/json/index.js";
import { applyJsonPatch, diff, PatchError } from "../../src/patch/index.js";
import { container, documentAndPatch } from "./generators.js";
import { deepFreeze } from "./support.js";

const apply = (target, patch, meter = { charge() {} }) => applyJsonPatch(deepFreeze(target), deepFreeze(patch), meter);
const add = (path, value) => ({ op: "add", path, value });
const DOC = { list: [1, 2], nil: null, map: { a: "secret" } };

function faultOf(target, patch) {
  try {
    apply(target, patch);
  } catch (error) {
    expect(error).toBeInstanceOf(PatchError);
    return error;
  }
}

test.each([
  ["add at -1 appends", add("/list/-1", 3), { list: [1, 2, 3] }],
  ["remove at -1 takes the last", { op: "remove", path: "/list/-1" }, { list: [1] }],
  ["replace creates a missing key", { op: "replace", path: "/new", value: 1 }, { new: 1 }],
  ["a missing value is null", { op: "add", path: "/new" }, { new: null }],
  ["null is written as null", add("/list/0", null), { list: [null, 1, 2] }],
  ["a missing key is copied as null", { op: "copy", from: "/none", path: "/new" }, { new: null }],
  ["~01 is ~1", add("/~01", 1), { "~1": 1 }],
])("%s", (_, operation, change) => {
  expect(apply(DOC, [operation])).toEqual({ ...DOC, ...change });
});

test.each([
  ["/map/a", "secret", true],
  ["/map/a", "other", false],
  ["/none", undefined, true],
  ["/nil", undefined, true],
  ["/nil", null, false],
  ["", DOC, true],
])("a test of '%s' for %j passes: %s", (path, value, passes) => {
  const result = apply(DOC, [{ op: "test", path, value }, add("/new", 1)]);
  expect(result === DOC).toBe(!passes);
});

test("a failed test undoes what came before it", () => {
  expect(apply(DOC, [add("/map/b", 1), { op: "test", path: "/map/b", value: 2 }])).toBe(DOC);
});

test.each([
  [add("/none/a", "secret"), "'path' leads through /none, which does not exist"],
  [{ op: "test", path: "/map/a/b", value: "secret" }, "'path' leads through /map/a, which is not an object or a list"],
  [add("/list/3", "secret"), "the index 3 is outside the list"],
  [{ op: "remove", path: "/list/-" }, "'-' is not an index of a list"],
  [{ op: "remove", path: "/toString" }, "there is no 'toString' to remove"],
  [{ op: "move", path: "/new" }, "'from' must name a member, as in /metadata/labels"],
  [{ op: "merge", path: "/map" }, "'op' must be add, remove, replace, move, copy or test"],
])("%j is refused by its index, and no value is quoted", (operation, message) => {
  expect(faultOf(DOC, [add("/new", 1), operation])).toMatchObject({ message, path: [1] });
});

test("key order, big integers and __proto__ survive, and the rest is shared", () => {
  const inner = { b: 2n ** 60n };
  setKey(inner, "1", 1);
  const target = { inner, rest: {} };
  const patch = [add("/inner/__proto__", {}), add("/inner/__proto__/x", 1), { op: "copy", from: "/inner", path: "/c" }];
  const result = apply(target, patch);
  expect(keysOf(result.c)).toEqual(["b", "1", "__proto__"]);
  expect(result.c.b).toBe(2n ** 60n);
  expect(result.rest).toBe(target.rest);
  expect({}.x).toBeUndefined();
});

test("a copy is independent of its source", () => {
  const patch = [add("/map/b", 1), { op: "copy", from: "/map", path: "/new" }, { op: "remove", path: "/map/b" }];
  expect(apply(DOC, patch)).toMatchObject({ map: DOC.map, new: { b: 1 } });
});

test("copies cannot grow the result without bound", () => {
  const patch = Array.from({ length: 60 }, (_, index) => ({ op: "copy", from: "/map", path: `/map/${index}` }));
  expect(faultOf(DOC, patch).message).toMatch("3 MiB");
});

test.each(["copy", "move", "add"])("%s cannot deepen the result without bound", (op) => {
  const levels = MAX_DEPTH * 0.6;
  const value = Array.from({ length: levels }).reduce((a) => ({ a }), {});
  const operation = { op, from: "/b", path: "/a".repeat(levels), value };
  expect(faultOf({ a: value, b: value }, [operation]).message).toMatch("levels deep");
});

test("shifting a long list is charged, and appending to it is cheap", () => {
  const cost = (path) => {
    let units = 0;
    apply(Array(50_000).fill(0), Array(100).fill(add(path, 1)), { charge: (more) => (units += more) });
    return units;
  };
  expect(cost("/0")).toBeGreaterThan(10 * cost("/-"));
});

test("the difference of two documents turns one into the other", () => {
  const property = fc.property(container, container, (before, after) => {
    expect(apply(before, diff(before, after))).toEqual(after);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("any patch gives a result or a PatchError, and the same in one step as in many", () => {
  const property = fc.property(documentAndPatch(""), ({ document, patch }) => {
    const edits = patch.filter(({ op }) => op !== "test");
    faultOf(document, patch);
    if (faultOf(document, edits)) return;
    expect(apply(document, edits)).toEqual(edits.reduce((value, edit) => apply(value, [edit]), document));
  });
  fc.assert(property, { seed: 2, numRuns: 3000 });
});
