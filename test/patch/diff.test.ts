import { expect, test } from "vitest";
import { diff } from "../../src/patch/index.js";
import { applyPatch } from "./support.js";

const c = (name, image = "i") => ({ name, image });
const ref = (name) => ({ configMapRef: { name } });

test.each([
  ["equal values", { a: [1, { b: 2 }] }, { a: [1, { b: 2 }] }, []],
  ["fields", { a: 1, b: 1 }, { b: [], c: 1 }, ["remove /a", "replace /b", "add /c"]],
  ["a prepended item", [1, 2], [0, 1, 2], ["add /0"]],
  ["an item between repeats", [1, 1, 1], [1, 2, 1, 1], ["add /1"]],
  ["removed items", [1, 2, 3, 4], [2, 4], ["remove /0", "remove /1"]],
  ["items at both ends", [ref("a"), ref("b")], [ref("x"), ref("a"), ref("b"), ref("y")], ["add /0", "add /3"]],
  [
    "a new item before edited ones",
    [c("a"), c("b")],
    [c("x"), c("a", "j"), c("b", "j")],
    ["add /0", "replace /1/image", "replace /2/image"],
  ],
  ["a new item with its neighbour's old image", [c("a")], [c("x"), c("a", "j")], ["add /0", "replace /1/image"]],
  [
    "a removed item between edited ones",
    [c("a"), c("b"), c("c")],
    [c("a", "j"), c("c", "j")],
    ["replace /0/image", "remove /1", "replace /1/image"],
  ],
  ["a moved item", [1, 2, 3], [2, 3, 1], ["remove /0", "add /2"]],
])("touches only what changed: %s", (_, before, after, expected) => {
  const patch = diff(before, after);
  expect(patch.map(({ op, path }) => `${op} ${path}`)).toEqual(expected);
  expect(applyPatch(before, patch)).toEqual(after);
});

test("does not look inside a shared subtree", () => {
  const shared = {
    get field() {
      throw new Error("read");
    },
  };
  expect(diff({ shared, a: 1 }, { shared, a: 2 })).toEqual([{ op: "replace", path: "/a", value: 2 }]);
});
