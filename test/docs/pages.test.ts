import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/files.js";
import { pages, parsePage, RUNNABLE, runPage } from "./pages.js";

const all = pages();

test.each(all.filter(({ blocks }) => blocks.some(({ language }) => RUNNABLE.includes(language))))(
  "the examples in $name do what it shows",
  (page) => runPage(page),
  180_000,
);

test("links between pages lead to files", () => {
  const broken = all.flatMap(({ name, text }) => {
    const prose = text.replace(/^ *(`{3,})[^]*?^ *\1$|`[^`\n]*`/gm, "");
    const targets = Array.from(prose.matchAll(/\]\((?!\w+:)([^)#]+)/g), ([, target]) => join(dirname(name), target!));
    return targets.filter((target) => !existsSync(join(ROOT, target))).map((target) => `${name}: ${target}`);
  });
  expect(broken).toEqual([]);
});

describe("the runner of examples", () => {
  const run = (text: string) => runPage(parsePage("page.md", text.replaceAll("~~~", "```")));

  test.each([
    ["files and wildcards", '~~~text title="a"\none two\nthree\nfour\n~~~\n~~~console\n$ cat a\none ...\n...\n~~~'],
    ["a failure that is shown", "~~~console\n$ echo no >&2; exit 3\nno\n(exit status 3)\n~~~"],
    ["a program and its output", "~~~ts\nconst n: number = 2;\nconsole.log(n);\n~~~\n~~~text output\n2\n~~~"],
  ])("accepts %s", (_, text) => expect(run(text)).resolves.toBeUndefined());

  test.each([
    ["other output", "~~~console\n$ echo one\ntwo\n~~~"],
    ["more output", "~~~console\n$ echo one; echo two\none\n~~~"],
    ["a failure that is not shown", "~~~console\n$ false\n~~~"],
    ["a program that throws", "~~~ts\nthrow new Error();\n~~~"],
    ["a stale copy of an example", '~~~yaml title="examples/team-label/template.yaml"\nkind: Other\n~~~'],
  ])("refuses %s", (_, text) => expect(run(text)).rejects.toThrow("page.md:1"));
});
