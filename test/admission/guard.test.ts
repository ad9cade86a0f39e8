import { describe, expect, test } from "vitest";
import { ask, configMap, creating, matching, params, withMetadata } from "./guard-support.js";
import { labelling, resource, template } from "./support.js";

const pods = (id, spec) => template(id, { ...matching(creating(["pods"])), ...spec });
const using = (id, expression, spec) => pods(id, { ...labelling({ a: expression }), ...spec });
const fragment = (id, body = "'x'") => resource("Fragment", id, { template: body });
const data = (id, spec = { data: { a: "x" } }) => resource("ReferenceData", id, spec);
const schema = { type: "object", required: ["a"], properties: { a: { type: "string" } } };
const gone = { deletionTimestamp: "2030-01-01T00:00:00Z" };

function orders(items) {
  if (items.length === 0) return [[]];
  return items.flatMap((item) => orders(items.filter((each) => each !== item)).map((rest) => [item, ...rest]));
}

describe("mistakes", () => {
  test("every diagnostic is told, with its caret", async () => {
    const verdict = await ask([], null, pods("t", labelling({ a: "1 +", b: "nothing" })));
    expect(verdict).toMatchObject({ allowed: false, code: 422 });
    expect(verdict.message).toMatch(/labels\.a: .*\n {2}1 \+\n {5}\^\n.*labels\.b: .*\n {2}nothing\n {2}\^$/);
  });

  test.each([
    ["a field that the kind lacks", [], using("t", "object.spec.contianers[0].name"), "did you mean 'containers'"],
    ["data against its schema", [], data("d", { data: { a: 1 }, schema }), "spec.data.a"],
    [
      "data against a paramSchema",
      [using("t", "'x'", { ...params({ name: "d" }), paramSchema: schema })],
      data("shop/d", { data: {} }),
      "paramSchema of ClusterTemplate t",
    ],
    ["a cycle", [fragment("a", "fragment('b')")], fragment("b", "fragment('a')"), "call each other"],
    [
      "a cycle that another member closes",
      [fragment("c", "fragment('b')"), fragment("a", "fragment('b')")],
      fragment("b", "fragment('a')"),
      "call each other",
    ],
  ])("%s is refused", async (_, stored, next, message) => {
    expect(await ask(stored, null, next)).toMatchObject({ allowed: false, message: expect.stringContaining(message) });
  });

  test("what is not there yet is a warning of one line", async () => {
    const { allowed, warnings } = await ask([], null, using("t", "fragment('f') +\n ref.d.a"));
    expect(allowed).toBe(true);
    expect(warnings).toEqual([
      expect.stringMatching(/^ClusterTemplate t: .*'f'.*$/),
      expect.stringMatching(/^.*'d'.*$/),
    ]);
  });

  test("a folder is accepted in every order", async () => {
    const folder = [
      using("shop/t", "fragment('f') + params.spec.data.a", { ...params({ name: "p" }), paramSchema: schema }),
      fragment("f"),
      fragment("shop/f", "ref.d.a"),
      data("d"),
      data("shop/p"),
    ];
    for (const order of orders(folder)) {
      for (const [index, next] of order.entries()) {
        expect((await ask(order.slice(0, index), null, next)).message).toBeUndefined();
      }
    }
  });

  test("a late fragment that shows its template to be wrong is accepted with a warning", async () => {
    const waiting = pods("t", { mutations: [{ template: { spec: "fragment('f')" } }] });
    const verdict = await ask([waiting], null, fragment("f", { contianers: [] }));
    expect(verdict).toMatchObject({ allowed: true, warnings: [expect.stringContaining("ClusterTemplate t will not")] });
  });

  test("a change of finalizers or annotations passes, whatever the spec and the author", async () => {
    const broken = using("shop/t", "1 +");
    const next = withMetadata(broken, { finalizers: [], annotations: { a: "b" } });
    expect(await ask([], broken, next, { may: () => false })).toMatchObject({ allowed: true, asked: [] });
  });

  test("a ConfigMap is called missing only if it is known to be", async () => {
    const reading = (id) => data(id, { configMapRef: { name: "c" } });
    expect((await ask([], null, reading("shop/d"))).warnings.join()).not.toContain("no ConfigMap");
    expect((await ask([reading("shop/e")], null, reading("shop/d"))).warnings.join()).toContain("no ConfigMap");
    expect((await ask([using("shop/t", "ref.d.a")], data("shop/d"), reading("shop/d"))).allowed).toBe(true);
  });
});

describe("templates that work", () => {
  const selecting = { selector: { matchLabels: { use: "yes" } } };
  const instance = (id) => withMetadata(data(id), { labels: { use: "yes" } });
  const taker = (id, paramRef, spec) => using(id, "params.spec.data.a", { ...params(paramRef), ...spec });
  const user = using("shop/t", "fragment('f')");
  const elsewhere = { matchResources: { namespaceSelector: { matchLabels: { other: "yes" } } } };

  test.each([
    ["deleting a fragment", [using("t", "fragment('f')")], fragment("f"), null],
    ["deleting data behind a fragment", [user, fragment("shop/f", "ref.d.a")], data("shop/d"), null],
    ["an edit that needs what is missing", [user], fragment("shop/f"), fragment("shop/f", "ref.d.a")],
    [
      "an edit that gives the wrong shape",
      [pods("t", { mutations: [{ template: { spec: "fragment('f')" } }] })],
      fragment("f", { hostname: "'a'" }),
      fragment("f", { hostnme: "'a'" }),
    ],
    ["deleting named params", [taker("shop/t", { name: "d" })], data("shop/d"), null],
    ["deleting a ClusterTemplate's params", [taker("t", { name: "d" }), data("other/d")], data("shop/d"), null],
    ["unlabelling the last params", [taker("shop/t", selecting)], instance("shop/d"), data("shop/d")],
  ])("%s is refused", async (_, stored, old, next) => {
    const { allowed, message } = await ask(stored, old, next);
    expect(allowed).toBe(false);
    expect(message).toMatch(/would break (ClusterTemplate t|Template shop\/t):/);
  });

  test.each([
    ["its namespace is being deleted", [user], fragment("shop/f"), { namespace: gone, may: () => false }],
    ["it is terminating", [user], withMetadata(fragment("shop/f"), gone)],
    ["the template is terminating", [withMetadata(user, gone)], fragment("shop/f")],
    ["the template does not work anyway", [using("t", "fragment('f') + ref.d.a")], fragment("f")],
    ["the cluster's takes its place", [user, fragment("f")], fragment("shop/f")],
    ["the template can do without", [using("t", "ref.?d.a.orValue('')")], data("d")],
    ["other params remain", [taker("shop/t", selecting), instance("shop/e")], instance("shop/d")],
    ["params may be absent", [taker("t", { name: "d", parameterNotFoundAction: "Allow" })], data("shop/d")],
    ["the template does not run in the namespace", [taker("t", { name: "d" }, elsewhere)], data("shop/d")],
    ["it is a template", [], user, { may: () => false }],
  ])("a deletion passes if %s", async (_, stored, old, options) => {
    expect(await ask(stored, old, null, options)).toMatchObject({ allowed: true });
  });

  test.each([
    [[user], fragment("shop/f")],
    [[taker("shop/t", selecting), instance("shop/e")], instance("shop/d")],
  ])("the deletion of a collection is judged too", async (stored, old) => {
    expect((await ask(stored, old, null, { request: { name: undefined } })).message).toContain("Template shop/t");
  });

  test("a tenant does not hold on to the cluster's fragment", async () => {
    for (const next of [null, fragment("f", "ref.d.a")]) {
      const { allowed, warnings } = await ask([user], fragment("f"), next);
      expect(allowed).toBe(true);
      expect(warnings.join()).toContain("Template shop/t will not work");
    }
  });

  test("a tenant hears nothing of other namespaces", async () => {
    const stored = [fragment("other/secret"), using("other/t", "fragment('f')")];
    const verdicts = [
      await ask(stored, null, using("shop/t", "fragment('secre')")),
      await ask(stored, fragment("shop/f")),
    ];
    expect(verdicts.map(({ allowed }) => allowed)).toEqual([true, true]);
    expect(verdicts.flatMap(({ warnings }) => warnings).join()).not.toMatch(/secret|other/);
  });

  test("a ConfigMap is not quoted to someone who may not read it", async () => {
    const context = [configMap("c", { a: "hunter2" })];
    const probe = { type: "object", "x-kubernetes-validations": [{ rule: "false", messageExpression: "self.a" }] };
    const next = data("shop/d", { configMapRef: { name: "c" }, schema: { ...schema, ...probe } });
    expect((await ask([], null, next, { context })).message).toContain("hunter2");
    const { message } = await ask([], null, next, { context, may: () => false });
    expect(message).toContain("get configmaps 'c'");
    expect(message).not.toContain("hunter2");
  });
});

describe("limits", () => {
  const many = (count) => Array.from({ length: count }, (_, index) => fragment(`shop/f${index}`));
  const sized = (id, bytes) => data(id, { data: "x".repeat(bytes - '{"data":""}'.length) });
  const wide = (count) =>
    template("shop/t", matching(creating(Array.from({ length: count }, (_, index) => `things${index}`))));
  const long = (bytes) => fragment("shop/f", { ["x".repeat(bytes - '{"template":{"":1}}'.length)]: 1 });
  const half = 512 * 1024;

  test.each([
    ["the 100th resource", many(99), null, fragment("shop/f"), true],
    ["the 101st", many(100), null, fragment("shop/f"), false],
    ["one in another namespace", many(100), null, fragment("other/f"), true],
    ["an edit among too many", many(120), fragment("shop/f"), fragment("shop/f", "'y'"), true],
    ["1 MiB", [sized("shop/a", half)], null, sized("shop/b", half), true],
    ["a byte more", [sized("shop/a", half)], null, sized("shop/b", half + 1), false],
    ["shrinking", [sized("shop/a", 2 * half)], sized("shop/b", 100), sized("shop/b", 99), true],
    ["a Fragment of 128 KiB", [], null, long(128 * 1024), true],
    ["a Fragment of a byte more", [], null, long(128 * 1024 + 1), false],
    ["64 entries", [], null, wide(64), true],
    ["65 entries", [], null, wide(65), false],
    ["fewer entries than before", [], wide(70), wide(69), true],
  ])("%s", async (_, stored, old, next, allowed) => {
    expect((await ask(stored, old, next)).allowed).toBe(allowed);
  });
});
