import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readDocuments, readText } from "../../src/files/index.js";
import { folder, mount } from "./folder.js";

const values = (...paths) => readDocuments(paths).map(({ value }) => value);

test("a folder gives its JSON and YAML files in order, and nothing else", () => {
  const root = folder({
    "c d.YML": Buffer.from("\ufeffc", "utf16le"),
    "b/deep/x.json": '"b"',
    "a.yaml": "a",
    "README.md": "{",
    ".hidden.yaml": "{",
    ".git/x.json": "{",
  });
  expect(values(root)).toEqual(["a", "b", "c"]);
});

test("a file that is named is read whatever its name", () => {
  expect(values(join(folder({ ".notes.txt": "a" }), ".notes.txt"))).toEqual(["a"]);
});

test("each file is read once, through loops, links and a ConfigMap's layout", () => {
  const root = folder({ "a.yaml": "a" });
  mount(root, 1);
  symlinkSync(".", join(root, "loop"));
  symlinkSync("a.yaml", join(root, "b.yaml"));
  symlinkSync("gone", join(root, "dangling"));
  symlinkSync(folder({ "x.yaml": "outside" }), join(root, "z"));
  expect(values(root, join(root, "a.yaml"), root)).toEqual(["a", "map1", "outside"]);
});

test("a List is its items, which keep their places", () => {
  const root = folder({
    "a.yaml": "kind: List\nitems:\n- {kind: List, items: [{kind: A}]}\n- kind: B\n---\nkind: List",
  });
  expect(values(root)).toEqual([{ kind: "A" }, { kind: "B" }]);
  expect(readDocuments([root])[1].locate({ path: ["kind"] })).toMatchObject({ line: 4, column: 9 });
});

test("a typed list gives its items their kind, and another kind ending in List stays whole", () => {
  const root = folder({ "a.yaml": "{apiVersion: v1, kind: PodList, items: [{}]}\n---\nkind: AllowList" });
  expect(values(root)).toEqual([{ apiVersion: "v1", kind: "Pod" }, { kind: "AllowList" }]);
});

test("every file's errors come at once", () => {
  const root = folder({ "a.yaml": "a: 1\na: 2", "b.json": "{" });
  symlinkSync("gone", join(root, "c.yaml"));
  expect(() => values(root, join(root, "d"))).toThrow(
    /a\.yaml:2:1[^]*b\.json:1:2[^]*c\.yaml: no such file[^]*d: no such/,
  );
});

test("readText says that a folder is not a file", () => {
  expect(() => readText(folder())).toThrow("it is a folder");
});
