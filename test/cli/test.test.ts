import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../support/files.js";
import { celgraft } from "../support/process.js";
import { labelTemplate, podTemplate } from "../support/reviews.js";

const HEAD = "apiVersion: celgraft.io/v1alpha1\nkind: Test\n";
const containers = [
  { name: "a", image: "a:1", args: ["x", "y"] },
  { name: "b", image: "b:1" },
];
const POD = { apiVersion: "v1", kind: "Pod", metadata: { name: "p" }, spec: { containers } };
const LABEL = labelTemplate("team", "'retail'");
const AUDIT = labelTemplate("team", "'retail'", { mode: "Audit" });
const DENY = podTemplate("no", { validations: [{ expression: "false", message: "not <here> & now" }] });
const GENERATE = podTemplate("maps", {
  generate: [
    { name: "m", apiVersion: "v1", kind: "ConfigMap", forEach: "['a', 'b']", template: { metadata: { name: "item" } } },
  ],
});
const GROW = podTemplate("grow", { mutations: [{ template: { metadata: { name: "object.metadata.name + 'x'" } } }] });

const oneCase = (more: string, request = "") =>
  `${HEAD}cases:\n  - name: one\n    request: {objectFile: pod.json${request}}\n${more && `    ${more}\n`}`;

function project(template: string, text: string) {
  const folder = temporaryFolder({ "a b/template.json": template, "a b/pod.json": JSON.stringify(POD) });
  onTestFinished(folder.remove);
  const file = folder.write("a b/test.yaml", text);
  return { folder, file, run: (...args: string[]) => celgraft(["test", "a b", ...args], { cwd: folder.path }) };
}

describe("expectations", () => {
  const inPod = (list: string) => `contains: {spec: {containers: ${list}}}`;
  const whole = (labels: object) => `object: ${JSON.stringify({ ...POD, metadata: { labels, name: "p" } })}`;
  test.each([
    [
      "a field",
      LABEL,
      "contains: {metadata: {labels: {team: retail}}}",
      "contains: {metadata: {labels: {team: x}}}",
      "-    team: x\n    +    team: retail",
    ],
    [
      "an absent field",
      LABEL,
      "contains: {metadata: {annotations: {a: null}}}",
      "contains: {metadata: {labels: {team: null}}}",
      "+    team: retail",
    ],
    ["an item by its key", LABEL, inPod("[{name: b, image: 'b:1'}]"), inPod("[{name: c}]"), "+      $absent: true"],
    [
      "an absent item",
      LABEL,
      inPod("[{name: c, $absent: true}]"),
      inPod("[{name: b, $absent: true}]"),
      "-      $absent: true",
    ],
    [
      "a list without keys",
      LABEL,
      inPod("[{name: a, args: [x, 'y']}]"),
      inPod("[{name: a, args: [x]}]"),
      '+        - "y"',
    ],
    ["the whole object", LABEL, whole({ team: "retail" }), whole({}), "+    team: retail"],
    ["a change", LABEL, "unchanged: false", "unchanged: true", "+    team: retail"],
    ["no change", AUDIT, "unchanged: true", "unchanged: false", "changed nothing"],
    ["a denial's message", DENY, "denied: not <here>", "denied: other", "-other"],
    ["an unexpected denial", DENY, "denied: now", "unchanged: true", "the request was denied: "],
    ["a missing denial", LABEL, "warnings: []", "denied: now", "the request was allowed"],
    ["warnings", AUDIT, "warnings: [in Audit mode]", "warnings: []", "in Audit mode"],
    [
      "generated resources",
      GENERATE,
      "generated: [{kind: ConfigMap}, {metadata: {name: a}}]",
      "generated: [{metadata: {name: a}}]",
      "+    name: b",
    ],
  ])("%s: passes, fails with its place, and is put right by --update", async (_, template, right, wrong, shown) => {
    const second = `  - name: two\n    request: {objectFile: pod.json}\n    expect:\n      ${wrong}\n`;
    const first = oneCase(`expect: {${right}}`);
    const { run, file } = project(template, first + second);
    const { status, stdout } = await run();
    expect(stdout).toMatch(/^ok a b\/test.yaml:4: one\nFAIL a b\/test.yaml:7: two\n[^]*\n1 passed, 1 failed\n$/);
    expect(stdout).toContain(shown);
    expect(status).toBe(1);
    expect(await run("--update")).toMatchObject({ status: 0, stdout: expect.stringContaining("1 passed, 1 updated") });
    expect(readFileSync(file, "utf8").slice(0, first.length)).toBe(first);
    expect((await run()).stdout).toContain("\n2 passed\n");
  });
});

test("a second patch fails the case, even with --update, unless it opts out", async () => {
  const expectation = "expect: {contains: {metadata: {name: px}}}";
  const { status, stdout } = await project(GROW, oneCase(expectation)).run("--update");
  expect([status, stdout]).toEqual([1, expect.stringMatching(/second pass changes[^]*\+ {2}name: pxx/)]);
  expect((await project(GROW, oneCase(`secondPass: false\n    ${expectation}`)).run()).status).toBe(0);
});

test("a case sees its user, context and authorizer, and not those of another case", async () => {
  const seen = `[request.userInfo.username, request.userInfo.groups[0], namespaceObject.metadata.?labels.tier.orValue('none'),
    string(authorizer.group('').resource('nodes').check('get').allowed())].join('.')`;
  const text = `${oneCase("expect: {contains: {metadata: {labels: {seen: ada.ops.gold.true}}}}", ", namespace: shop, user: ada, groups: [ops]")}
    context: [{apiVersion: v1, kind: Namespace, metadata: {name: shop, labels: {tier: gold}}}]
    authorizer: [{verb: delete, allowed: false}, {user: ada, resource: nodes, allowed: true}]
  - name: two
    request: {objectFile: pod.json, namespace: shop, user: ada, groups: [dev]}
    expect: {contains: {metadata: {labels: {seen: ada.dev.none.false}}}}\n`;
  expect((await project(labelTemplate("seen", seen), text).run()).stdout).toContain("\n2 passed\n");
});

test.each([
  ["a misspelt field", oneCase("expect: {unchagned: true}"), 2, /test.yaml:6:14: error: .*did you mean 'unchanged'/],
  ["a misspelt kind", oneCase("").replace("Test", "Tset"), 2, /test.yaml:2:7: error: kind/],
  ["another version", oneCase("").replace("v1alpha1", "v2"), 2, /test.yaml:1:13: error: apiVersion/],
  ["no cases", `${HEAD}cases: []\n`, 2, /test.yaml:3:8: error: cases/],
  ["missing templates", `templates: [nowhere]\n${oneCase("")}`, 2, /test.yaml:1:12: error: templates: cannot read/],
  ["a denial beside an object", oneCase("expect: {denied: x, unchanged: true}"), 2, /exclude each other/],
  ["no templates", `templates: [pod.json]\n${oneCase("expect: {unchanged: true}")}`, 1, /no templates to test/],
  ["a missing manifest", oneCase("").replace("pod.json", "gone.json"), 1, /test.yaml:5:27: error: .*cannot read/],
  ["a misspelt absent field", oneCase("expect: {contains: {spec: {hostNetwrok: null}}}"), 1, /:6:32: .*'hostNetwork'/],
  ["no expectation", oneCase(""), 1, /the case expects nothing/],
  ["an empty expectation", oneCase("expect: {}"), 1, /the case expects nothing/],
  ["no test", "a: 1\n", 1, /no tests in a b/],
])("%s is refused", async (_, text, code, message) => {
  const { status, stdout, stderr } = await project(LABEL, text).run();
  expect([status, stdout + stderr]).toEqual([code, expect.stringMatching(message)]);
});

describe("--update", () => {
  const commented = (team: string) => `# Top\n---\n${oneCase("# Above")}    expect: # Beside
      contains:
        metadata:
          # Why
          labels:
            team: ${team} # Owner
          name:   'p'

# End\n---\nother:   document\n`;

  test.each<[string, (text: string) => Buffer]>([
    ["UTF-8", (text) => Buffer.from(text)],
    ["CRLF with a byte order mark", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("changes only the wrong value in %s", async (_, encode) => {
    const { run, file } = project(LABEL, "");
    writeFileSync(file, encode(commented("old")));
    expect((await run("--update")).status).toBe(0);
    expect(readFileSync(file)).toEqual(encode(commented("retail")));
  });

  const request = { objectFile: "pod.json" };
  const cases = [
    { name: "a", request },
    { name: "b", request, expect: {} },
  ];
  test.each([
    ["no expect", oneCase("")],
    ["no last line break", oneCase("").trimEnd()],
    ["an empty expect", oneCase("expect:\n    secondPass: true")],
    ["a flow map", `${HEAD}cases: [{name: a, request: {objectFile: pod.json}}]\n`],
    ["JSON", JSON.stringify({ apiVersion: "celgraft.io/v1alpha1", kind: "Test", cases }, null, 2)],
  ])("records a case with %s", async (_, text) => {
    const { run, file } = project(LABEL, text);
    expect((await run("--update")).stdout).toMatch(/\n\d updated\n$/);
    const recorded = readFileSync(file, "utf8");
    expect(recorded).toMatch(/team"?: ?"?retail/);
    if (text.startsWith("{")) expect(JSON.parse(recorded).cases[1].expect.object.kind).toBe("Pod");
    expect((await run()).status).toBe(0);
  });

  test("keeps the meaning of a case that shares an anchor", async () => {
    const text = `${oneCase("expect: &e {contains: {metadata: {name: q}}}")}  - name: two
    request: {object: {apiVersion: v1, kind: Pod, metadata: {name: q}}}
    expect: *e\n`;
    const { run, file } = project(LABEL, text);
    expect((await run("--update")).stdout).toContain("1 passed, 1 updated");
    expect(readFileSync(file, "utf8")).toContain("expect: &e {contains: {metadata: {name: p}}}");
    expect((await run()).stdout).toContain("\n2 passed\n");
  });
});

test("JUnit counts the cases and escapes their text", async () => {
  const text = oneCase("expect: {unchanged: true}").replace("name: one", String.raw`name: "<a> \"b\" \e"`);
  const { run, folder } = project(DENY, text);
  expect((await run("--junit", "out/junit.xml")).status).toBe(1);
  const xml = readFileSync(join(folder.path, "out/junit.xml"), "utf8");
  expect(xml).toContain('<testsuite name="a b/test.yaml" tests="1" failures="1" errors="0">');
  expect(xml).toContain(String.raw`<testcase name="&#60;a&#62; &#34;b&#34; \u001b"`);
  expect(xml).toContain("not &#60;here&#62; &#38; now</failure>");
});
