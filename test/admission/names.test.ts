import { describe, expect, test } from "vitest";
import { admit, labelling, pod, resource, setOf, template } from "./support.js";

const data = (id, value, rest) => resource("ReferenceData", id, { data: value, ...rest });
const fragment = (id, written) => resource("Fragment", id, { template: written });
const messages = (resources) => setOf(resources).diagnostics.map(({ severity, message }) => `${severity}: ${message}`);

describe("a tenant's names", () => {
  const shared = [
    data("who", "cluster"),
    data("shop/who", "tenant"),
    fragment("says", "ref.who"),
    fragment("shop/own", "ref.who"),
  ];

  test("hide the cluster's for the tenant alone, and never for a cluster's fragment", () => {
    const tenant = template(
      "shop/t",
      labelling({ direct: "ref.who", own: "fragment('own')", shared: "fragment('says')" }),
    );
    const { labels } = admit([...shared, tenant, template("t", labelling({ cluster: "ref.who" }))]);
    expect(labels).toEqual({ direct: "tenant", own: "tenant", shared: "cluster", cluster: "cluster" });
  });

  test("are hidden from the cluster and from other tenants", () => {
    const calling = labelling({ a: "fragment('o' + 'wn')" });
    expect(admit([...shared, template("t", calling)]).message).toContain("no fragment 'own'");
    expect(admit([...shared, template("x/t", calling)], pod({ namespace: "x" })).message).toContain(
      "no fragment 'own'",
    );
  });

  test("still hide the cluster's when they are broken", () => {
    const broken = data("shop/who", 1, { schema: { type: "string" } });
    expect(admit([shared[0], broken, template("shop/t", labelling({ a: "ref.who" }))]).message).toContain(
      "'who' is not ready",
    );
  });

  test("a ConfigMap of another namespace is refused", () => {
    const reference = resource("ReferenceData", "default/d", { configMapRef: { namespace: "other", name: "c" } });
    delete reference.metadata.namespace;
    expect(messages([reference])).toEqual([expect.stringContaining("only from its own namespace")]);
  });
});

describe("what is not there yet", () => {
  test.each([
    ["ref.teams.a", [], "no reference data 'teams'"],
    ["ref['my-teams'].a", [], "no reference data 'my-teams'"],
    ["fragment('f')", [], "no fragment 'f'"],
    ["fragment('f')", [fragment("f", "fragment('g')"), fragment("g", "ref.teams")], "no reference data 'teams'"],
    ["ref.c.a", [resource("ReferenceData", "c", { configMapRef: { namespace: "a", name: "b" } })], "'c' is not ready"],
  ])("%s warns, and then follows the failure policy", (expression, others, message) => {
    const spec = labelling({ a: expression });
    const denied = admit([...others, template("t", spec)]);
    expect(denied.message).toContain(message);
    expect(new Set(denied.diagnostics.map(({ severity }) => severity))).toEqual(new Set(["warning"]));
    expect(admit([...others, template("t", { ...spec, failurePolicy: "Ignore" })])).toMatchObject({
      allowed: true,
      patch: [],
    });
  });

  test.each(["ref.?teams.a.orValue('x')", "has(ref.teams) ? ref.teams.a : 'x'", "[{'a': 'x'}].map(ref, ref.a)[0]"])(
    "%s needs no data",
    (expression) => {
      expect(admit([template("t", labelling({ a: expression }))])).toMatchObject({
        labels: { a: "x" },
        diagnostics: [],
      });
    },
  );
});

test("a cycle of fragments is an error", () => {
  expect(messages([fragment("a", "fragment('b')"), fragment("b", "fragment('a')")])).toContain(
    "error: fragments call each other: a → b → a",
  );
});

test("a resource that is defined twice is an error", () => {
  expect(messages([data("a", 1), data("a", 2)])).toEqual(["error: it is defined twice"]);
});

test("a broken template does not stop the others", () => {
  const { labels, diagnostics } = admit([
    template("x/bad", labelling({ a: "1 +" })),
    template("good", labelling({ b: "'1'" })),
  ]);
  expect(labels).toEqual({ b: "1" });
  expect(diagnostics).toMatchObject([{ severity: "error", subject: "Template x/bad" }]);
});
