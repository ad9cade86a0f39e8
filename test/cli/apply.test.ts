import jsonPatch from "fast-json-patch";
import { afterAll, describe, expect, test } from "vitest";
import { parseDocuments } from "../../src/json/index.js";
import { temporaryFolder } from "../support/files.js";
import { celgraft, jsonLines } from "../support/process.js";
import { labelTemplate, podTemplate } from "../support/reviews.js";

const rule = (resource: string, more = {}) => ({
  apiGroups: [""],
  apiVersions: ["v1"],
  operations: ["CREATE"],
  resources: [resource],
  ...more,
});
const matching = (more: object) => ({ matchConstraints: { resourceRules: [rule("pods")], ...more } });
const forNamespaces = matching({ resourceRules: [rule("namespaces")] });
const pod = (more = "") =>
  `apiVersion: v1\nkind: Pod\nmetadata:\n  name: a # mine\n${more}spec:\n  containers: [{name: app, image: 'app:1'}]\n`;
const LABEL = "  labels:\n    team: x\n";
const SERVICE = "apiVersion:   v1\nkind: Service\nmetadata: { name: 's' }\n";
const NAMESPACE = "apiVersion: v1\nkind: Namespace\nmetadata: {name: shop}\n";
const JSON_POD = `{"apiVersion":"v1","kind":"Pod","metadata":{"name":"a"}}`;
const JSON_LABELLED = JSON_POD.replace(`"a"`, `"a","labels":{"team":"x"}`);
const fragment = (name: string, template: string) =>
  `apiVersion: celgraft.io/v1alpha1\nkind: ClusterFragment\nmetadata: {name: ${name}}\nspec:\n  template: ${template}\n---\n`;

const folder = temporaryFolder({
  "team.json": labelTemplate("team", "'x'"),
  "spaces.json": labelTemplate("team", "object.metadata.labels['kubernetes.io/metadata.name']", forNamespaces),
  "tenant.json": labelTemplate("team", "object.metadata.namespace").replace("ClusterTemplate", "Template"),
  "deny.json": podTemplate("deny", { validations: [{ expression: "false", message: "never" }] }),
  "make.json": podTemplate("make", {
    generate: [
      { name: "copy", apiVersion: "v1", kind: "ConfigMap", template: { metadata: { name: "object.metadata.name" } } },
    ],
  }),
  "fragments.yaml": fragment("outer", "fragment('inner', args[0])") + fragment("inner", "args[0].nmae"),
  "pod.yaml": pod(),
  "pod.json": JSON_POD,
  "service.yaml": SERVICE.trimEnd(),
});
afterAll(folder.remove);

const run = (line: string, input?: string) => celgraft(["apply", ...line.split(" ")], { cwd: folder.path, input });

describe.concurrent("-o yaml", () => {
  const chart = (text: string) =>
    `---\n# Source: a.yaml\n${SERVICE}---\n# Source: empty.yaml\n\n---\n# Source: b.yaml\n${text}---\n`;
  const list = (kind: string, text: string) =>
    `apiVersion: v1\nkind: ${kind}\nitems:\n# first\n- ${text.trimEnd().replaceAll("\n", "\n  ")}\n`;
  const untyped = (text: string) => text.replace(/^.*\n.*\n/, "");

  test.each([
    ["helm's output", chart(pod()), chart(pod(LABEL))],
    ["CRLF", chart(pod()).replaceAll("\n", "\r\n"), chart(pod(LABEL)).replaceAll("\n", "\r\n")],
    ["a List", list("List", pod()), list("List", pod(LABEL))],
    ["a PodList", list("PodList", untyped(pod())), list("PodList", untyped(pod(LABEL)))],
    ["a stream of JSON", `${JSON_POD}\n${JSON_POD}\n`, `${JSON_LABELLED}\n${JSON_LABELLED}\n`],
    ["a Namespace", NAMESPACE, NAMESPACE],
  ])("changes %s only where a template did", async (_, input, stdout) => {
    expect(await run("-t team.json -n shop -", input)).toEqual({ status: 0, stdout, stderr: "" });
  });

  test("joins files and generated resources into one YAML stream", async () => {
    const { stdout } = await run("-t make.json pod.json service.yaml pod.yaml");
    expect(stdout.startsWith(`---\n${JSON_POD}\n---\n`)).toBe(true);
    expect(parseDocuments(stdout).map(({ value }) => value)).toMatchObject(
      ["Pod", "ConfigMap", "Service", "Pod", "ConfigMap"].map((kind) => ({ kind })),
    );
  });
});

test.concurrent.each([
  ["-t team.json", pod(), { name: "a", labels: { team: "x" } }],
  ["-t team.json", "apiVersion: v1\nkind: Pod\n", { labels: { team: "x" } }],
  ["-t spaces.json", NAMESPACE, { name: "shop", labels: { team: "shop" } }],
  ["-t tenant.json -n shop", pod(), { name: "a", labels: { team: "shop" } }],
  ["-t team.json -t deny.json", pod(), { name: "a" }],
  ["-t team.json --operation DELETE", pod(), { name: "a" }],
])("with %s the patch leads from the manifest to the object", async (line, input, metadata) => {
  const [{ patch, object }] = jsonLines((await run(`${line} -o report -`, input)).stdout);
  expect(object.metadata).toEqual(metadata);
  expect(jsonPatch.applyPatch(parseDocuments(input)[0]!.value, patch, true).newDocument).toEqual(object);
});

test("-o diff shows changes and generated resources, and nothing else", async () => {
  const { stdout } = await run("-t team.json -t make.json -o diff service.yaml pod.yaml");
  expect(stdout).toMatch(
    /^--- pod.yaml\n\+\+\+ pod.yaml\n@@ -2,5 \+2,7 @@\n( .*\n){3}\+ {2}labels:\n\+ {4}team: x\n( .*\n){2}--- \/dev\/null\n\+\+\+ generated\/default\/ConfigMap\/a.yaml\n@@.*\n(\+.*\n)+$/,
  );
  expect(await run("-t team.json -o diff service.yaml")).toEqual({ status: 0, stdout: "", stderr: "" });
});

describe.concurrent("--explain", () => {
  const label = (expression: string, spec = {}) => labelTemplate("t", expression, spec);
  const selector = { matchLabels: { env: "prod" } };
  const condition = {
    name: "big",
    expression: "has(object.spec.nodeName) || object.spec.containers.exists(c, c.name == 'db')",
  };

  test.each([
    [label("'x'"), "changed: add /metadata/labels"],
    [label("'x'", forNamespaces), `skipped: resourceRules[0]: resources is ["namespaces"], not "pods"`],
    [
      label("'x'", matching({ resourceRules: [rule("pods", { scope: "Cluster" })] })),
      `scope is "Cluster", not "Namespaced"`,
    ],
    [
      label("'x'", matching({ excludeResourceRules: [rule("pods")] })),
      "skipped: excludeResourceRules[0] covers CREATE",
    ],
    [label("'x'", matching({ objectSelector: selector })), `{"env":"prod"}} does not select the labels {}`],
    [label("'x'", matching({ namespaceSelector: selector })), `name":"default"} of the namespace default`],
    [
      label("'x'", { matchConditions: [condition] }),
      `object.spec.nodeName is absent\n      object.spec.containers is [{"name":"app","image":"app:1"}]\n      c.name is "app"`,
    ],
    [
      label("'x'").replace("ClusterTemplate", "Template").replace(`"name": "t"`, `"name": "t", "namespace": "other"`),
      "sees only the namespace other",
    ],
    [label("'x'", { mode: "Audit" }), "audited: would add /metadata/labels"],
    [
      label("string(1 / (size(request.name) - 1))", { failurePolicy: "Ignore" }),
      "failed: spec.mutations[0].template.metadata.labels.t: division by zero",
    ],
    [label("dyn(object.spec).containers.map(c, c.imgae)[0]"), "no such key: imgae; did you mean 'image'?"],
    [label("object.spec.nodeName"), "no such key: nodeName; the keys are containers"],
    [
      label("variables.v", { variables: [{ name: "v", expression: "dyn(object.metadata).nmae" }] }),
      /in spec.variables\[0\].expression \(<stdin>:\d+:\d+\): .*mean 'name'/,
    ],
    [
      label("fragment('outer', dyn(object.metadata))"),
      /dropped: fragments.yaml:11:21: ClusterFragment inner: .*mean 'name'\?\n +reached from ClusterFragment outer .*fragments.yaml:5:.*\n +reached from ClusterTemplate t .*labels.t/,
    ],
    [podTemplate("t", { validations: [{ expression: "true" }] }), "passed: "],
    [podTemplate("t", { validations: [{ expression: "false", message: "no" }] }), "denied: no"],
  ])("case %# says $1", async (template, said) => {
    expect((await run("-t - -t fragments.yaml --explain pod.yaml", template)).stderr).toMatch(said);
  });

  test("adds a field to the report and changes nothing else", async () => {
    const line = "-t team.json -t make.json -o report pod.yaml";
    const [plain, explained] = await Promise.all([run(line), run(`--explain ${line}`)]);
    const [{ explain, ...rest }] = jsonLines(explained.stdout);
    expect([rest, explained.stderr]).toEqual([jsonLines(plain.stdout)[0], ""]);
    expect(explain).toMatchObject([
      { template: "ClusterTemplate team", stage: "mutate", events: [{ type: "matched" }, { type: "changed" }] },
      { template: "ClusterTemplate make", stage: "generate", events: [{ type: "matched" }, { type: "generated" }] },
    ]);
  });

  test("withholds a Secret's values", async () => {
    const spec = {
      ...matching({ resourceRules: [rule("secrets")] }),
      matchConditions: [{ name: "c", expression: "object.stringData.k != ''" }],
    };
    const secret = "apiVersion: v1\nkind: Secret\nmetadata: {name: s}\nstringData: {k: hunter2}\n";
    const own = temporaryFolder({ "t.json": label("object.stringData[object.stringData.k]", spec) });
    const { stderr } = await run(`-t ${own.path} --explain -`, secret).finally(own.remove);
    expect(stderr).toContain("dropped: ");
    expect(stderr).not.toContain("hunter2");
  });
});
