import { afterAll, describe, expect, test } from "vitest";
import { temporaryFolder } from "../support/files.js";
import { celgraft, CLI, jsonLines, start } from "../support/process.js";
import { labelTemplate, podTemplate } from "../support/reviews.js";

const pod = (name: string, image = "app:1") =>
  `apiVersion: v1\nkind: Pod\nmetadata:\n  name: ${name}\nspec:\n  containers:\n    - name: app\n      image: ${image}\n`;

const folder = temporaryFolder({
  "template.yaml": `z: data.n + 1\n"10": data.missing\n"2": data.name\n`,
  "data.json": `{"n": 9223372036854775806, "name": "yes"}`,
  "uses.yaml": `a: fragment('object', 'u')\nb: fragment('text', 2)\n`,
  "ref.yaml": "tiers: {u: User}",
  "fragments.yaml": `object: {tier: "ref.tiers[args[0]]"}\ntext: '{"twice": "args[0] * 2"}'\n`,
  "wrong.yaml": "a: 1 +\nb:\n  c: nothing\n",
  "unparsable.yaml": "a: 1\na: 2\n",
  "list.json": "[]",
  "who.json": labelTemplate("who", "[request.operation, request.namespace, request.userInfo.username].join('.')"),
  "was.json": labelTemplate("was", "request.operation + '.' + oldObject.spec.containers[0].image"),
  "deny.json": podTemplate("deny", { validations: [{ expression: "request.name != 'bad'", message: "not bad" }] }),
  "lenient.json": labelTemplate("lenient", "string(1 / (size(request.name) - 1))", { failurePolicy: "Ignore" }),
  "broken.json": labelTemplate("one", "1 +") + labelTemplate("two", "nothing"),
  "pod.yaml": pod("a"),
  "pods.yaml": [pod("a"), pod("bad"), pod("c")].join("---\n"),
  "old.yaml": [pod("c", "third"), pod("bad", "second"), pod("a", "first")].join("---\n"),
  "kindless.yaml": `${pod("a")}---\nmetadata: {name: b}\n`,
});
afterAll(folder.remove);

const run = (line: string, input?: string) => celgraft(line.split(" ").filter(Boolean), { cwd: folder.path, input });

test.concurrent.each([
  ["expand template.yaml -d data.json", `{"z":9223372036854775807,"2":"yes"}\n`],
  ["expand template.yaml -d data.json -o yaml", `z: 9223372036854775807\n"2": "yes"\n`],
  ["expand template.yaml", "{}\n"],
  ["expand uses.yaml --ref ref.yaml --fragments fragments.yaml", `{"a":{"tier":"User"},"b":{"twice":4}}\n`],
  ["expand - -d data.json --syntax interpolated", `{"a":"say yes"}\n`, "a: say ${data.name}"],
  ["eval 7/2", "3\n"],
  ["eval --vars data.json -- -n", "-9223372036854775806\n"],
  ["eval a[?1] --vars -", "null\n", "a: [0]"],
])("celgraft %s prints its result", async (line, stdout, input = "") => {
  expect(await run(line, input)).toEqual({ status: 0, stdout, stderr: "" });
});

test.concurrent.each([
  ["", 2, /Usage: celgraft/],
  ["exapnd", 2, /Did you mean expand/],
  ["expand", 2, /missing required argument/],
  ["expand template.yaml -o xml", 2, /json, yaml/],
  ["expand absent.yaml", 2, /absent\.yaml/],
  ["expand unparsable.yaml", 2, /^unparsable\.yaml:2:1: /],
  ["expand template.yaml --ref list.json", 2, /^list\.json:1:1: error: expected a map/],
  ["expand - -d -", 2, /only once/],
  [
    "expand wrong.yaml",
    1,
    /^wrong\.yaml:1:7: error: a: .*\n {2}a: 1 \+\n {8}\^\nwrong\.yaml:3:6: error: b\.c: .*nothing/,
  ],
  ["expand template.yaml -d data.json --missing-keys error", 1, /^template\.yaml:2:.*missing/],
  ["eval 1+", 1, /\n {2}1\+\n {4}\^/],
  ["eval 1/0", 1, /division by zero\n {2}1\/0\n {3}\^/],
  ["eval 0.0/0.0", 1, /NaN/],
  ["apply pod.yaml", 2, /--templates/],
  ["apply -t absent pod.yaml", 2, /absent/],
  ["apply -t broken.json pod.yaml", 1, /^broken\.json:\d+:\d+: error: .*labels\.one[^]*\^\nbroken\.json:.*labels\.two/],
  ["apply -t who.json kindless.yaml", 2, /^kindless\.yaml:10:1: error: /],
  ["apply -t was.json --old pod.yaml pods.yaml", 2, /^pods\.yaml:10:1: error: pod\.yaml has no Pod default\/bad/],
  ["apply -t was.json --old pod.yaml --operation CREATE pod.yaml", 2, /--old goes with/],
  ["apply -t deny.json pods.yaml", 1, /^pods\.yaml:10:1: error: Pod default\/bad: denied: .*not bad/],
  ["serve -t broken.json --port 0 --metrics-port 0", 1, /^broken\.json:\d+:\d+: error: /],
  ["serve -t absent --port 0 --metrics-port 0", 2, /absent/],
  ["serve -t who.json --port http", 2, /whole number/],
  ["serve -t -", 2, /cannot be -/],
])("celgraft %s exits with %i, the cause and no stack trace", async (line, status, cause) => {
  const result = await run(line);
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringMatching(cause) });
  expect(result.stderr).not.toMatch(/^ +at /m);
});

test("help and the version are no failure", async () => {
  expect(await run("apply --help")).toMatchObject({ status: 0, stdout: expect.stringContaining("Example:") });
  expect(await run("--version")).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+/) });
});

test("a closed pipe is no crash", async () => {
  const running = start(process.execPath, [CLI, "expand", "-"], { input: JSON.stringify(Array(50_000).fill(123456)) });
  running.child.stdout!.destroy();
  expect(await running.done).toMatchObject({ status: 0, stderr: "" });
});

describe("apply", () => {
  const labels = async (line: string) =>
    jsonLines((await run(`apply -o report ${line}`)).stdout).map(({ object }) => object.metadata.labels);

  test("prints each manifest as YAML, with the templates' changes", async () => {
    const labelled = (name: string) => pod(name).replace("spec:", "  labels:\n    who: CREATE.shop.ops\nspec:");
    const result = await run("apply -t who.json -n shop --user ops -", `${pod("a")}---\n${pod("b")}`);
    expect(result).toEqual({
      status: 0,
      stdout: `${labelled("a")}---\n${labelled("b")}`,
      stderr: "",
    });
  });

  test("reports each resource, and goes on after a denial", async () => {
    const { status, stdout } = await run("apply -t deny.json -t who.json -o report pods.yaml");
    const reports = jsonLines(stdout);
    expect(status).toBe(1);
    expect(Object.keys(reports[0])).toEqual(["allowed", "message", "warnings", "patch", "object", "generated"]);
    expect(reports).toMatchObject([
      { allowed: true, patch: [{ op: "add", path: "/metadata/labels" }], generated: [] },
      { allowed: false, message: expect.stringContaining("not bad") },
      { allowed: true },
    ]);
  });

  test("pairs each manifest with the old object of its name", async () => {
    expect(await labels("-t was.json --old old.yaml pods.yaml")).toEqual(
      ["first", "second", "third"].map((image) => ({ was: `UPDATE.${image}` })),
    );
  });

  test("prints warnings apart from the manifests", async () => {
    const { status, stdout, stderr } = await run("apply -t lenient.json pod.yaml");
    expect([status, stdout.includes("warning")]).toEqual([0, false]);
    expect(stderr).toMatch(/^pod\.yaml:1:1: warning: Pod default\/a: .*division by zero/);
  });

  test("warns when it was given no templates", async () => {
    expect((await run("apply -t pod.yaml pod.yaml")).stderr).toBe("warning: no templates in pod.yaml\n");
  });
});
