import { expect, onTestFinished, test, vi } from "vitest";
import { writeDiagnostic } from "../../src/cli/diagnostics.js";
import { temporaryFolder } from "../support/files.js";
import { celgraft } from "../support/process.js";

const head = (kind: string, name: string) =>
  `apiVersion: celgraft.io/v1alpha1\nkind: ${kind}\nmetadata: {name: ${name}}\n`;
const PODS = `apiGroups: [""], operations: [CREATE], resources: [pods]`;
const indent = (text: string, width: number) => text.replace(/^/gm, " ".repeat(width));
/** The body starts at line 9, column 9. */
const template = (body: string, name = "a", rule = PODS, kind = "ClusterTemplate") =>
  `${head(kind, name)}spec:\n  matchConstraints:\n    resourceRules: [{apiVersions: [v1], ${rule}}]\n  mutations:\n    - template:\n${indent(body, 8)}\n`;
const label = (value: string, name = "a") => template(`metadata:\n  labels:\n    x: ${value}`, name);
const fragment = (name: string, kind = "ClusterFragment") => `${head(kind, name)}spec: {template: "'v'"}\n`;

async function run(files: Record<string, string>, ...args: string[]) {
  const folder = temporaryFolder(files);
  return celgraft(["check", ".", ...args], { cwd: folder.path }).finally(folder.remove);
}

async function findings(files: Record<string, string>, ...args: string[]) {
  const { status, stdout } = await run(files, "-o", "json", ...args);
  const { diagnostics } = JSON.parse(stdout);
  return {
    status,
    diagnostics,
    lines: diagnostics.map(({ file, severity, message }) => `${file} ${severity}: ${message}`),
  };
}

test("a clean folder gets one line, with tests and manifests in it", async () => {
  const tests = "apiVersion: celgraft.io/v1alpha1\nkind: Test\ncases: []\n";
  const foreign = "apiVersion: template.openshift.io/v1\nkind: Template\nobjects: []\n";
  const result = await run({ "a.yaml": label(`"'x'"`), "a.test.yaml": tests, "other.yaml": foreign });
  expect(result).toMatchObject({ status: 0, stdout: "checked 1 resource: 0 errors, 0 warnings\n", stderr: "" });
});

test("the caret is under the fault in every kind of scalar", async () => {
  const scalars = [
    "string(1) + oops",
    `'''a'' + ''é日本'' + oops'`,
    String.raw`"\"a\" + '\u00e9'\t+ oops"`,
    `"'a' +\n      'b' + oops"`,
    "string(1) +\n      string(2) + oops",
    ">-\n      'a' +\n\n      'b' + oops",
    "| # oops?\n      'a' +\n        'b' + oops",
  ];
  const files = Object.fromEntries(scalars.map((scalar, index) => [`${index}.yaml`, label(scalar, `t${index}`)]));
  files["z.json"] =
    String.raw`{"apiVersion": "celgraft.io/v1alpha1", "kind": "ClusterFragment", "metadata": {"name": "f"},
    "spec": {"template": "\"\u00e9\ud83d\ude00\" +\n oops"}}`;
  const { diagnostics } = await findings(files);
  const marked = diagnostics.map(({ source, column }) => [...source].slice(column - 1, column + 3).join(""));
  expect(marked).toEqual(Array(8).fill("oops"));
  expect(diagnostics.map(({ line }) => line)).toEqual([11, 11, 11, 12, 12, 14, 13, 2]);
});

test("the text shows the line, and counts wide characters twice for the caret", async () => {
  const { status, stdout } = await run({ "a.yaml": label(`"'日本' + oops"`) });
  expect(status).toBe(1);
  expect(stdout).toMatch(/^a\.yaml:11:24: error: ClusterTemplate a: /);
  expect(stdout.split("\n").slice(1, 3)).toEqual([`${" ".repeat(14)}x: "'日本' + oops"`, `${" ".repeat(27)}^`]);
});

test("plain text is named, whether or not it happens to be CEL", async () => {
  const words = [
    "app",
    "my-app",
    "data",
    "500m",
    "1.2.3",
    "2024-12-31",
    "example.com",
    "nginx:1.27",
    "Zoë",
    "--log=debug",
    "https://a.example/b?c=1",
  ];
  const written = [...words, `"1.5"`, `"true"`, "'app'"];
  const files = Object.fromEntries(written.map((word, index) => [`${index + 10}.yaml`, label(word, `t${index}`)]));
  const { lines } = await findings(files);
  expect(lines.map((line) => /is written "'(.*)'"$/.exec(line)?.[1] ?? line)).toEqual([...words, "1.5", "true", "app"]);
  expect(lines.at(-1)).toContain("YAML takes these quotes away");
});

test("an expression that does not compile hides no schema finding beside it, and gets none of its own", async () => {
  const { lines } = await findings({ "a.yaml": template("spec:\n  hostNetwork: 1 +\n  hostnam: \"'a'\"") });
  expect(lines).toEqual([expect.stringContaining("a.yaml error"), expect.stringContaining("did you mean 'hostname'")]);
});

test("an unreadable file hides no other finding, and makes nothing missing or unused", async () => {
  const { status, lines } = await findings({
    "a.yaml": label("fragment('lost')"),
    "b.yaml": "a: 1\na: 2\n",
    "c.yaml": label("object.metadata.nmae", "c"),
    "d.yaml": fragment("spare"),
  });
  expect(status).toBe(2);
  expect(lines).toEqual(["b.yaml error: the key 'a' is repeated", expect.stringMatching(/^c.yaml error: .*'name'\?/)]);
});

test("a missing fragment, data or ConfigMap is one error each", async () => {
  const { status, lines } = await findings({
    "a.yaml": label("fragment('lost') + ref.gone + ref.map.key"),
    "b.yaml": `${head("ClusterReferenceData", "map")}spec: {configMapRef: {name: m, namespace: ns}}`,
  });
  expect(status).toBe(1);
  expect(lines).toEqual([
    "a.yaml error: there is no fragment 'lost'",
    "a.yaml error: there is no reference data 'gone'",
    "b.yaml error: there is no ConfigMap ns/m",
  ]);
});

test.concurrent.each([
  ["fragment('f')", ["g.yaml warning: nothing calls this fragment"]],
  ["fragment(object.metadata.name)", []],
])("with %s the unused fragments are %j", async (call, lines) => {
  const files = { "a.yaml": label(call), "f.yaml": fragment("f"), "g.yaml": fragment("g") };
  expect(await findings(files)).toMatchObject({ status: 0, lines });
});

test("-n places a template beside its namespace's fragments", async () => {
  const files = {
    "a.yaml": template("metadata: {labels: {x: fragment('f')}}", "a", PODS, "Template"),
    "f.yaml": fragment("f, namespace: shop", "Fragment"),
  };
  expect((await findings(files)).status).toBe(1);
  expect(await findings(files, "-n", "shop")).toMatchObject({ status: 0, lines: [] });
});

test("harmful writes get warnings", async () => {
  const sets = "apiGroups: [apps], operations: [CREATE], resources: [replicasets]";
  const { status, lines } = await findings({
    "a.yaml": template(`spec: {tolerations: [{key: "'a'"}]}`),
    "b.yaml": template("spec: {hostNetwork: false}", "b", PODS.replace("CREATE", "UPDATE")),
    "c.yaml": template("spec: {template: {spec: {hostNetwork: false}}}", "c", sets),
    "d.yaml": template("metadata:\n  annotations:\n    # a: b", "d"),
  });
  expect(status).toBe(0);
  expect(lines).toEqual(
    ["unkeyedLists", "on UPDATE", "ReplicaSet", "clears all of metadata.annotations"].map((word) =>
      expect.stringContaining(word),
    ),
  );
});

test("a misspelt kind or apiVersion is named", async () => {
  const slips = [
    ["celgraft.io/v1alpha1", "ClusterTemplat"],
    ["celgraft.io/v1", "ClusterTemplate"],
    ["celgraft/v1alpha1", "ClusterTemplate"],
    ["celgarft.io/v1alpha1", "Clustertemplate"],
    ["v1", "ClusterTemplate"],
    ["admissionregistration.k8s.io/v1", "ClusterTemplate"],
  ];
  const texts = slips.map(([apiVersion, kind], index) =>
    label(`"'x'"`, `t${index}`).replace("celgraft.io/v1alpha1", apiVersion).replace("ClusterTemplate", kind),
  );
  const { diagnostics } = await findings(Object.fromEntries(texts.map((text, index) => [`${index}.yaml`, text])));
  expect(diagnostics.map(({ file, path }) => `${file[0]} ${path}`).join()).toBe(
    "0 kind,1 apiVersion,2 apiVersion,3 apiVersion,3 kind,4 apiVersion,5 apiVersion",
  );
});

test("GitHub's annotations are escaped", async () => {
  const { stdout } = await run({ "a,b:c%.yaml": `"5%\\n": 1\n"5%\\n": 2\n` }, "-o", "github");
  expect(stdout.split("\n")[0]).toBe("::error file=a%2Cb%3Ac%25.yaml,line=2,col=1::the key '5%25%0A' is repeated");
});

test.each([
  [true, "", "\x1b[1;31merror\x1b[0m: error: x\n"],
  [true, "1", "error: error: x\n"],
  [false, "", "error: error: x\n"],
])("on a terminal (%s) with NO_COLOR=%s it prints %j", (isTTY, noColour, expected) => {
  vi.stubEnv("NO_COLOR", noColour).stubEnv("TERM", "xterm");
  onTestFinished(() => void vi.unstubAllEnvs());
  const write = vi.fn();
  writeDiagnostic({ isTTY, write }, { severity: "error", message: "error: x" });
  expect(write).toHaveBeenCalledWith(expected);
});
