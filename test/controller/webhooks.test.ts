import fc from "fast-check";
import { expect, test } from "vitest";
import { dispatch, parseRangePath, requestFor } from "../../src/admission/index.js";
import { webhooksFor } from "../../src/cluster/webhooks.js";
import { labelling, pod, rule, setOf, template } from "../admission/support.js";

const endpoint = {
  namespace: "celgraft",
  servicePort: 443,
  caBundle: "ca",
  timeoutSeconds: 10,
  exempt: ["kube-system"],
};
const simple = (id, spec = {}) => template(id, { ...labelling({ a: "'1'" }), ...spec });
const webhooks = (templates) => webhooksFor(setOf(templates), "mutate", endpoint);
const matching = (...rules) => ({ matchConstraints: { resourceRules: rules } });

test("each template runs once and in order, whichever templates the configuration was made from", () => {
  const arbitrary = fc.uniqueArray(
    fc.record({
      id: fc.constantFrom("a", "b", "c", "d.e", "to", "shop/a", "shop/b", "shop/from", "other/a"),
      priority: fc.constantFrom(-1000, -1, 0, 1000),
      failurePolicy: fc.constantFrom("Fail", "Ignore"),
    }),
    { selector: ({ id }) => id },
  );
  const build = (specs) => [simple("m"), simple("shop/m"), ...specs.map(({ id, ...spec }) => simple(id, spec))];
  fc.assert(
    fc.property(arbitrary, arbitrary, (registered, current) => {
      const set = setOf(build(current));
      const ran = [];
      for (const { clientConfig, namespaceSelector } of webhooks(build(registered))) {
        const [{ operator, values }] = namespaceSelector.matchExpressions;
        if (values.includes("shop") !== (operator === "In")) continue;
        const range = parseRangePath(clientConfig.service.path.slice("/mutate".length));
        dispatch(set, requestFor(set, pod()), ["mutate"], { range, observe: (id) => ran.push(id) });
      }
      expect(ran).toEqual(set.templates.map(({ id }) => id).filter((id) => !id.startsWith("other/")));
    }),
    { seed: 6, numRuns: 200 },
  );
});

test("a webhook that must be called once never takes the name of one that is called again", () => {
  const names = ["IfNeeded", "Never"].map(
    (reinvocationPolicy) => webhooks([simple("a", { reinvocationPolicy })])[0].name,
  );
  expect(names[0]).not.toBe(names[1]);
});

test.each([
  ["a new template that must run once waits for a webhook that does not repeat", 1, "IfNeeded", []],
  ["a new template that must run once runs in a webhook that does not repeat", 1, "Never", ["a"]],
  ["a template that is edited to run once does not lapse", 2, "IfNeeded", ["a"]],
])("%s", (_name, generation, reinvocationPolicy, expected) => {
  const once = simple("a", { reinvocationPolicy: "Never" });
  const set = setOf([{ ...once, metadata: { ...once.metadata, generation } }]);
  const [{ clientConfig }] = webhooks([simple("a", { reinvocationPolicy })]);
  const range = parseRangePath(clientConfig.service.path.slice("/mutate".length));
  const ran = [];
  dispatch(set, requestFor(set, pod()), ["mutate"], { range, observe: (id) => ran.push(id) });
  expect(ran).toEqual(expected);
});

test("only what a Fail template matches fails closed", () => {
  const found = webhooks([
    simple("a", matching(rule(["pods"]))),
    simple("b", matching(rule(["services"]))),
    simple("c", { ...matching(rule(["secrets"])), failurePolicy: "Ignore" }),
    simple("d", { ...matching(rule(["nodes"])), mode: "Audit" }),
    simple("e", { ...matching(rule(["*"])), matchResources: { resourceRules: [rule(["jobs", "jobs/status"])] } }),
  ]);
  expect(
    found.map(({ failurePolicy, rules }) => `${failurePolicy} ${rules.flatMap(({ resources }) => resources)}`),
  ).toEqual(["Fail pods,services", "Ignore secrets,nodes", "Fail jobs"]);
});

test("templates for different versions of a group get a webhook each", () => {
  const version = (name) => matching(rule(["widgets"], { apiGroups: ["example.com"], apiVersions: [name] }));
  expect(webhooks([simple("a", version("v1")), simple("b", version("v1")), simple("c", version("v2"))])).toHaveLength(
    2,
  );
});

test("a thousand tenants, or a thousand selectors, fit into one configuration", () => {
  const selecting = (i) => ({ matchResources: { objectSelector: { matchLabels: { app: `a${i}` } } } });
  const many = (make) => Array.from({ length: 1000 }, (_, i) => make(i));
  expect(webhooks(many((i) => simple(`n${i}/t`)))).toHaveLength(1);
  expect(webhooks(many((i) => simple(`shop/t${i}`, selecting(i))))).toHaveLength(1);
  expect(JSON.stringify(webhooks(many((i) => simple(`t${i}`, selecting(i))))).length).toBeLessThan(500_000);
});

test("a tenant's rules that were stored past their limit are not multiplied out", () => {
  const resourceRules = Array.from({ length: 5000 }, () => rule(["pods"]));
  const [only, ...rest] = webhooks([
    simple("shop/t", { ...matching(...resourceRules), matchResources: { resourceRules } }),
  ]);
  expect(only).toMatchObject({ failurePolicy: "Ignore", reinvocationPolicy: "Never", rules: [{ resources: ["*/*"] }] });
  expect(rest).toEqual([]);
});
