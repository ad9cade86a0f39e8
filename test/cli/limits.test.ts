import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { temporaryFolder } from "../support/files.js";
import { send } from "../support/https.js";
import { celgraft, serve } from "../support/process.js";
import { patchIn, podTemplate } from "../support/reviews.js";

const MIB = 1024 * 1024;
const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=256" };

/** A template for the resource of that name, whose kind has no schema. */
function templateFor(resource: string, spec: object, name = resource) {
  const resourceRules = [{ apiGroups: ["example.com"], apiVersions: ["v1"], operations: ["*"], resources: [resource] }];
  return podTemplate(name, { matchConstraints: { resourceRules }, ...spec });
}

const setting = (fields: object) => ({ mutations: [{ template: fields }] });
const times = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, i) => make(i));

/** `object.x` is the given JSON text, three levels down. */
function reviewOf(resource: string, x: string | number = 0) {
  const request = {
    uid: "1",
    kind: { group: "example.com", version: "v1", kind: "Widget" },
    resource: { group: "example.com", version: "v1", resource },
    operation: "CREATE",
    userInfo: {},
    object: { apiVersion: "example.com/v1", kind: "Widget", metadata: { name: "w" }, x: "X" },
  };
  const text = JSON.stringify({ apiVersion: "admission.k8s.io/v1", kind: "AdmissionReview", request });
  return text.replace('"X"', () => String(x));
}

/** Ten to the power of `levels` copies, for the cost of a few lists. */
const shared = (seed: string, levels: number) => `[${seed}]${".map(a, [a, a, a, a, a, a, a, a, a, a])".repeat(levels)}`;
const COUNT = "lists.range(object.x).size()";
const fragment = (name: string, template: string) =>
  JSON.stringify({
    apiVersion: "celgraft.io/v1alpha1",
    kind: "ClusterFragment",
    metadata: { name },
    spec: { template },
  });

const TEMPLATES = [
  templateFor("bodies", setting({ y: "1" })),
  templateFor("costs", setting({ y: COUNT })),
  templateFor("budgets", setting(Object.fromEntries(times(11, (i) => [`y${i}`, "fragment('count', object.x)"])))),
  fragment("count", "lists.range(args[0]).size()"),
  templateFor("calls", setting({ y: "fragment('down' + string(object.x))" })),
  ...times(33, (i) => fragment(`down${i + 1}`, i === 0 ? "0" : `fragment('down' + string(${i}))`)),
  templateFor("outputs", setting({ y: "object.x" })),
  templateFor("multiples", setting({ y: shared("object.x", 10) })),
  templateFor("thousands", setting({ y: shared("object.x", 3) })),
  ...times(4, (i) => templateFor("crowds", setting({ [`y${i}`]: "object.x" }), `crowd${i}`)),
  ...times(4, (i) => {
    const expression = `[JSONPatch{op: 'copy', from: '/x', path: '/y${i}'}]`;
    return templateFor("copies", { mutations: [{ patchType: "JSONPatch", jsonPatch: { expression } }] }, `copy${i}`);
  }),
  templateFor("ignored", { failurePolicy: "Ignore", ...setting({ y: shared("{}", 10) }) }, "ignored1"),
  templateFor("ignored", setting({ z: "[1]" }), "ignored2"),
  templateFor("paths", setting({ x: "object.x.transformMap(k, v, v.transformMap(key, value, 1))" })),
];

const list = (item: string, count: number) => `[${times(count, () => item)}]`;
const filling = (item: string) => list(item, Math.floor((7 * MIB - 1000) / (item.length + 1)));
const text = (bytes: number) => `"${"x".repeat(bytes)}"`;
const nested = (levels: number) => "[".repeat(levels) + "]".repeat(levels);

describe("a server with a heap of 256 MiB", { timeout: 180_000 }, () => {
  const folder = temporaryFolder({ "templates.json": TEMPLATES.join("\n") });
  let server;
  beforeAll(async () => {
    server = await serve(["--templates", folder.path], { env });
  });
  afterAll(async () => {
    await server?.stop("SIGKILL");
    folder.remove();
  });

  const post = (resource, x) => send(`${server.url}/mutate`, reviewOf(resource, x), { ca: server.ca });

  /** "patched", or why not. */
  async function outcome(resource, x) {
    const reply = await post(resource, x);
    if (reply.status !== 200) return `${reply.status} ${reply.text}`;
    const { response } = JSON.parse(reply.text);
    return response.patch ? "patched" : response.status.message;
  }

  const room = 7 * MIB - reviewOf("bodies", text(0)).length;
  const envelope = reviewOf("bodies").match(/[{[]/g)!.length;

  test.each([
    ["the body", "bodies", (n) => text(n), room, /^413 .*limit of 7340032 bytes/],
    ["nesting in data", "bodies", nested, 997, /^400 .*nested more than 1000 levels/],
    ["lists and maps in a body", "bodies", (n) => list("{}", n), 499_999 - envelope, /^400 .*500000 lists and maps/],
    ["fragment calls", "calls", String, 32, /nested more than 32 deep/],
    ["a template's output", "outputs", text, 3 * MIB - 8, /larger than the limit of 3145728 bytes/],
    ["the output of all templates", "crowds", text, 2 * MIB - 9, /crowd3.*all templates.*8388608 bytes/],
    ["lists and maps in the output", "outputs", (n) => list("[]", n), 199_999, /200000 lists and maps/],
  ])("%s: at the limit, and one more", async (_, resource, make, most, refusal) => {
    expect(await outcome(resource, make(most))).toBe("patched");
    expect(await outcome(resource, make(most + 1))).toMatch(refusal);
  });

  test.each([
    ["an expression", "costs", 999_900, 1_000_000, /cost.* 1000000\b/],
    ["a template with its fragments", "budgets", 909_000, 909_100, /cost.* 10000000\b/],
  ])("the cost of %s: just under the limit, and just over", async (_, resource, under, over, refusal) => {
    expect(await outcome(resource, under)).toBe("patched");
    expect(await outcome(resource, over)).toMatch(refusal);
  });

  test.each([
    ["empty maps", () => filling("{}"), /500000 lists and maps/],
    ["empty lists", () => filling("[]"), /500000 lists and maps/],
    ["deep lists", () => filling(nested(900)), /500000 lists and maps/],
    ["open brackets", () => "[".repeat(7 * MIB - 1000), /nested more than 1000/],
    ["one number", () => "9".repeat(7 * MIB - 1000), /the number is too large/],
    ["large integers", () => filling("9223372036854775807"), /^patched/],
    ["zeros", () => filling("0"), /^patched/],
    ["tiny keys", () => `{${times(690_000, (i) => `"k${i.toString(36)}":0`)}}`, /^patched/],
    ["keys that are numbers", () => list('{"999":0}', 100_000), /^patched/],
  ])("two bodies full of %s at once", async (_, make, expected) => {
    const x = make();
    for (const each of await Promise.all(times(2, () => outcome("bodies", x)))) expect(each).toMatch(expected);
  });

  test.each([
    ["text", "multiples", text(10), /limit of 3145728 bytes/],
    ["maps", "multiples", "{}", /200000 lists and maps/],
    ["escapes", "thousands", JSON.stringify("\x01".repeat(1000)), /limit of 3145728 bytes/],
    ["copied text", "copies", text(2.5 * MIB), /copy3.*8388608 bytes/],
    ["copied lists", "copies", list("[]", 60_000), /copy3.*200000 lists and maps/],
  ])("output that multiplies %s is refused, four at once", async (_, resource, x, refusal) => {
    for (const each of await Promise.all(times(4, () => outcome(resource, x)))) expect(each).toMatch(refusal);
  });

  test("an ignored template that goes over the limit leaves the next one its room", async () => {
    expect(patchIn(await post("ignored", 0))).toEqual([{ op: "add", path: "/z", value: [1] }]);
  });

  test("many changes under a long key do not repeat it", async () => {
    const map = (value) => ({ ["k".repeat(MIB)]: Object.fromEntries(times(5000, (i) => [`a${i}`, value])) });
    const patch = patchIn(await post("paths", JSON.stringify(map(0))));
    expect(patch).toEqual([{ op: "add", path: "/x", value: map(1) }]);
  });
});

test.each([
  ["nesting", (n) => `${"(".repeat(n - 1)}1${")".repeat(n - 1)}`, 250, /nested more than 250/],
  ["length", (n) => `size('${"😀".repeat(n - 8)}')`, 100_000, /100,?000/],
])("an expression's %s: at the limit it loads, and one more is refused", async (_, make, most, refusal) => {
  const folder = temporaryFolder();
  const write = (n) => folder.write("a.json", templateFor("bodies", setting({ y: make(n) })));
  const server = await serve(["--templates", write(most)], { env });
  try {
    expect(patchIn(await send(`${server.url}/mutate`, reviewOf("bodies"), { ca: server.ca }))).toHaveLength(1);
  } finally {
    await server.stop("SIGKILL");
  }
  const refused = await celgraft(["serve", "--port", "0", "--metrics-port", "0", "-t", write(most + 1)], { env });
  folder.remove();
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(refusal) });
});
