import fc from "fast-check";
import { expect, test } from "vitest";
import { compileSet, requestFor, review } from "../../src/admission/index.js";
import { mismatch } from "../../src/admission/match.js";

const key = fc.constantFrom("team", "tier", "kubernetes.io/metadata.name");
const value = fc.constantFrom("a", "b", "shop");
const labels = fc.dictionary(key, value, { maxKeys: 2, noNullPrototype: true });
const requirement = fc.oneof(
  fc.record({ key, operator: fc.constantFrom("In", "NotIn"), values: fc.array(value, { minLength: 1, maxLength: 3 }) }),
  fc.record({ key, operator: fc.constantFrom("Exists", "DoesNotExist") }),
);
const selector = fc.record(
  { matchLabels: labels, matchExpressions: fc.array(requirement, { maxLength: 2 }) },
  { requiredKeys: [] },
);
const shape = fc.record({
  priority: fc.integer({ min: -1, max: 1 }),
  resource: fc.constantFrom("configmaps", "*", "secrets"),
  selectors: fc.tuple(selector, selector),
});

function template({ priority, resource, selectors }, index) {
  const resourceRules = [{ apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE"], resources: [resource] }];
  return {
    apiVersion: "celgraft.io/v1alpha1",
    kind: "ClusterTemplate",
    metadata: { name: `t${index}` },
    spec: {
      priority,
      matchConstraints: { resourceRules, namespaceSelector: selectors[0] },
      matchResources: { namespaceSelector: selectors[1] },
      mutations: [{ template: { metadata: { annotations: { last: `'t${index}'` } } } }],
    },
  };
}

test("the index runs the templates that matching each one would, in their order", () => {
  let ranSome = 0;
  const kind = fc.constantFrom("ConfigMap", "Namespace", "Node");
  const property = fc.property(fc.array(shape, { maxLength: 12 }), labels, kind, (shapes, labels, kind) => {
    const namespace = { apiVersion: "v1", kind: "Namespace", metadata: { name: "shop", labels } };
    const values = JSON.parse(JSON.stringify([namespace, ...shapes.map(template)]));
    const set = compileSet(values.map((value) => ({ value })));
    const request = requestFor(set, { apiVersion: "v1", kind, metadata: { name: "a" } }, { namespace: "shop" });
    const ran = [];
    review(set, request, { observe: (id) => ran.push(id) });
    const matching = set.templates.filter(({ unit }) =>
      unit.matchers.every((matcher) => mismatch(matcher, request, request.object, set.lookup) === undefined),
    );
    expect(ran).toEqual(matching.map(({ id }) => id));
    ranSome += Number(ran.length > 1);
  });
  fc.assert(property, { seed: 1, numRuns: 400 });
  expect(ranSome).toBeGreaterThan(50);
});
