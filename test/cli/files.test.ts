import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folder } from "../files/folder.js";
import { celgraft, CLI, jsonLines, start } from "../support/process.js";

const TEMPLATE = `apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: a}
spec:
  matchConstraints:
    resourceRules: [{apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}]
  mutations:
    - template:
        metadata:
          annotations:
            who: |
              'Zoë ' +
              object.metadata.annotations.note
`;
const POD = "apiVersion: v1\nkind: Pod\nmetadata:\n  name: a\n  annotations:\n    note: café\n";
const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, "utf16le");

const SAVED = {
  "a byte order mark and CRLF": (text: string) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "UTF-16": utf16,
  "big-endian UTF-16": (text: string) => utf16(text).swap16(),
  "comments and empty documents": (text: string) => `# Source: a\n---\n---\n${text}...\n---\n# the end\n`,
};

test.each(Object.entries(SAVED))("templates, data and manifests may have %s", async (_, save) => {
  const cwd = folder({
    "my templates/A.YML": save(TEMPLATE),
    "my templates/README.md": "# a: b: c",
    "a pod.Yaml": save(POD),
    t: save("é: data.metadata.annotations.note\n"),
  });
  const [applied, expanded] = await Promise.all([
    celgraft(["apply", "-t", "my templates", "a pod.Yaml", "-o", "report"], { cwd }),
    celgraft(["expand", "t", "-d", "a pod.Yaml"], { cwd }),
  ]);
  expect(jsonLines(applied.stdout)[0].object.metadata.annotations.who).toBe("Zoë café");
  expect(expanded.stdout).toBe(`{"é":"café"}\n`);
});

test("a mounted ConfigMap's template runs once on a JSON stream with a List, and on anchors", async () => {
  const pod = JSON.stringify({ apiVersion: "v1", kind: "Pod", metadata: { name: "a", annotations: { note: "x" } } });
  const cwd = folder({
    "map/..1/a.yaml": TEMPLATE,
    "pods/a.json": `${pod}\n{"kind": "List", "items": [${pod}]}`,
    "pods/b.yaml": `kind: List\nitems:\n  - &pod ${pod}\n  - {<<: *pod}\n`,
  });
  symlinkSync("..1", join(cwd, "map/..data"));
  symlinkSync("..data/a.yaml", join(cwd, "map/a.yaml"));
  const { stdout } = await celgraft(["apply", "-t", "map", "pods", "-o", "report"], { cwd });
  expect(jsonLines(stdout).map(({ object }) => object.metadata.annotations.who)).toEqual(Array(4).fill("Zoë x"));
});

test.each([
  ["1:7: error: the text is not UTF-8", Buffer.from("a: caf\xe9", "latin1")],
  ["2:1: error: a tab cannot indent", "a:\n\tb: 1\n"],
  ["1:1: error: this is a Markdown code fence", "```yaml\na: 1\n```\n"],
  ["1:3: .*U\\+00A0 only looks like a space", "a:\u00a01\nb: 2\n"],
  ["2:1: .*U\\+00A0 only looks like a space", "a:\n\u00a0\u00a0b: 2\n"],
  ["1:5: .*U\\+00A0 only looks like a space", "a: 1\u00a0+ 2\n"],
  ["1:4: .*typographic quote", "a: ‘b’\n"],
  ["1:1: .*it is empty", ""],
])("a doubtful file gets %s", async (message, content) => {
  const { status, stderr } = await celgraft(["expand", "t.yaml"], { cwd: folder({ "t.yaml": content }) });
  expect(status).toBeGreaterThan(0);
  expect(stderr).toMatch(new RegExp(`^t.yaml:${message}`));
});

test.each([
  ["expand sub", 2, "cannot read sub: it is a folder"],
  ["check nowhere", 2, "cannot read nowhere: no such file"],
  ["convert a.yaml/b", 2, "cannot read a.yaml/b: not a directory"],
  ["check -", 0, "warning: no templates in -"],
  ["convert -", 0, "warning: no policy with a binding in -"],
])("%s ends with %i and a plain message", async (line, expected, message) => {
  const { status, stdout, stderr } = await celgraft(line.split(" "), {
    cwd: folder({ "sub/x": "", "a.yaml": "" }),
    input: "",
  });
  expect([status, stdout + stderr]).toEqual([expected, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a closed pipe is not a crash", async () => {
  const cwd = folder({ "many.json": `{"a": "${"x".repeat(1000)}"}\n`.repeat(1000) });
  const script = `"$0" "$1" convert many.json | head -c 1`;
  const { stdout, stderr } = await start("sh", ["-c", script, process.execPath, CLI], { cwd }).done;
  expect([stdout, stderr]).toEqual(["a", "warning: no policy with a binding in many.json\n"]);
});
