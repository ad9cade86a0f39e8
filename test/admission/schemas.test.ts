import { describe, expect, test } from "vitest";
import { definitionFaults, requestFor, review, reviewManifest } from "../../src/admission/index.js";
import { formatPath } from "../../src/json/index.js";
import { ruled } from "../schema/rule-cases.js";
import { admit, labelling, pod, resource, rule, setOf, template } from "./support.js";

const fields = {
  min: { type: "integer" },
  max: { type: "integer", default: 4 },
  share: { type: "number", default: 1 },
};
const range = ruled(
  { type: "object", properties: fields },
  { rule: "self.min <= self.max", message: "min is over max", fieldPath: ".min" },
);
const data = (id, spec) => resource("ReferenceData", id, spec);
const told = (diagnostics) =>
  diagnostics.map(({ subject, path, message }) => `${subject}: ${formatPath(path)}: ${message}`);

describe("reference data with a schema", () => {
  const reader = template("t", labelling({ v: "string(ref.r.max) + '-' + string(ref.r.share / 2.0)" }));

  test("shows its defaults and doubles", () => {
    expect(admit([data("r", { schema: range, data: { min: 1 } }), reader]).labels).toEqual({ v: "4-0.5" });
  });

  test.each([
    [range, "spec.data.min: min is over max"],
    [{ tpye: "object" }, "spec.schema.tpye: unknown field 'tpye'; did you mean 'type'?"],
  ])("is not ready if it or the schema is wrong", (schema, message) => {
    const { diagnostics, allowed } = admit([data("r", { schema, data: { min: 5 } }), reader]);
    expect(told(diagnostics)[0]).toBe(`ClusterReferenceData r: ${message}`);
    expect(allowed).toBe(false);
  });
});

describe("paramSchema", () => {
  const taking = (id, kind, paramRef, rest = {}) =>
    template(id, {
      paramKind: { apiVersion: "celgraft.io/v1alpha1", kind },
      paramRef: { parameterNotFoundAction: "Deny", ...paramRef },
      paramSchema: range,
      ...labelling({ v: "string(params.spec.data.max) + '-' + string(params.spec.data.share / 2.0)" }),
      ...rest,
    });
  const byName = (rest = {}) => taking("t", "ClusterReferenceData", { name: "r" }, rest);
  const broken = (id, labels = {}) => {
    const instance = data(id, { data: { min: 5 } });
    return { ...instance, metadata: { ...instance.metadata, labels } };
  };

  test("gives params its defaults and doubles", () => {
    expect(admit([byName(), data("r", { data: { min: 1 } })]).labels).toEqual({ v: "4-0.5" });
  });

  test("puts the error on the instance, and names the template", () => {
    const [reader, instance] = setOf([byName(), broken("r")]).resources;
    expect(reader.diagnostics).toEqual([]);
    expect(told([instance.fault])).toEqual([
      "ClusterReferenceData r: spec.data.min: min is over max (paramSchema of ClusterTemplate t)",
    ]);
  });

  test.each([
    ["t", "ClusterReferenceData", { selector: {} }, ["r"]],
    ["t", "ReferenceData", { name: "r" }, ["shop/r", "lab/r"]],
    ["t", "ReferenceData", { name: "r", namespace: "lab" }, ["lab/r"]],
    ["t", "ReferenceData", { selector: { matchLabels: { a: "b" } } }, ["shop/s"]],
    ["shop/t", "ReferenceData", { selector: {} }, ["shop/r", "shop/s"]],
    ["shop/t", "ClusterReferenceData", { name: "r" }, []],
  ])("%s with %s %j checks only what it selects", (id, kind, paramRef, expected) => {
    const set = setOf([
      taking(id, kind, paramRef),
      broken("r"),
      broken("shop/r"),
      broken("lab/r"),
      broken("shop/s", { a: "b" }),
    ]);
    expect(
      set.resources
        .slice(1)
        .filter(({ fault }) => fault)
        .map(({ unit }) => unit.id),
    ).toEqual(expected);
  });

  test("a broken instance follows failurePolicy", () => {
    expect(admit([byName(), broken("r")])).toMatchObject({
      allowed: false,
      message: expect.stringContaining("min is over max"),
    });
    expect(admit([byName({ failurePolicy: "Ignore" }), broken("r")])).toMatchObject({
      allowed: true,
      patch: [],
      warnings: [expect.stringContaining("min is over max")],
    });
  });

  test("an instance shows the data of its ConfigMap", () => {
    const paramSchema = {
      type: "object",
      properties: { a: { type: "string", maxLength: 1 }, b: { type: "string", default: "y" } },
    };
    const given = (a) => [
      byName({ paramSchema, ...labelling({ v: "params.spec.data.a + params.spec.data.b" }) }),
      data("r", { configMapRef: { namespace: "shop", name: "c" } }),
      { apiVersion: "v1", kind: "ConfigMap", metadata: { namespace: "shop", name: "c" }, data: { a } },
    ];
    expect(admit(given("x")).labels).toEqual({ v: "xy" });
    expect(told(setOf(given("xx")).diagnostics)).toEqual([
      expect.stringContaining("in the ConfigMap, data.a: must have at most 1"),
    ]);
  });

  test("an instance is checked once, however many requests read it", () => {
    const set = setOf([byName(), data("r", { data: { min: 1 } })]);
    const [object] = set.lookup.objects(byName().spec.paramKind, undefined);
    const read = () => set.instances.asParams(set.templates[0].unit, object).spec.data;
    expect(read()).toBe(read());
  });

  test("a rule that does not compile is the template's error", () => {
    const { diagnostics } = admit([byName({ paramSchema: ruled(range, "self.min >") }), broken("r")], pod());
    expect(told(diagnostics)).toEqual([
      expect.stringContaining('ClusterTemplate t: spec.paramSchema["x-kubernetes-validations"][0].rule'),
    ]);
  });
});

describe("a custom resource with its definition", () => {
  const definition = (spec = range) => ({
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: "things.example.com" },
    spec: {
      group: "example.com",
      scope: "Cluster",
      names: { kind: "Thing", plural: "things" },
      versions: [
        {
          name: "v1",
          subresources: { status: {} },
          schema: { openAPIV3Schema: { type: "object", properties: { spec, status: range } } },
        },
      ],
    },
  });
  const thing = (rest) => ({ apiVersion: "example.com/v1", kind: "Thing", metadata: { name: "a" }, ...rest });
  const setting = (spec, rest = {}) =>
    template("t", {
      matchConstraints: { resourceRules: [rule(["things"])] },
      mutations: [{ template: { spec } }],
      ...rest,
    });
  const run = (resources, manifest, options = {}, webhook = false) => {
    const set = setOf([definition(), ...resources]);
    const request = requestFor(set, thing(manifest), options);
    return webhook ? review(set, request) : reviewManifest(set, request, thing(manifest));
  };

  test("has its defaults before templates see it, and the patch holds them", () => {
    const { object, patch } = run([setting({ min: "object.spec.max" })], { spec: {} });
    expect(object.spec).toEqual({ min: 4, max: 4, share: 1 });
    expect(patch.map(({ path }) => path).sort()).toEqual(["/spec/max", "/spec/min", "/spec/share"]);
  });

  test("has its defaults again before validations", () => {
    const verdict = run([setting({ min: 1 }, { validations: [{ expression: "object.spec.max == 4" }] })], {});
    expect(verdict).toMatchObject({ allowed: true, object: { spec: { min: 1, max: 4 } } });
  });

  test("is validated after mutations and before validations", () => {
    expect(run([setting({ min: 1 })], { spec: { min: 9 } }).allowed).toBe(true);
    expect(run([setting({ min: 9 }, { validations: [{ expression: "false" }] })], { spec: { min: 1 } })).toMatchObject({
      allowed: false,
      message: 'Thing "a" is invalid: spec.min: min is over max',
      patch: [],
      object: { spec: { min: 1 } },
    });
  });

  test("is refused for an unknown field", () => {
    expect(run([], { spec: { min: 1, mxa: 2 } }).message).toContain(
      "spec.mxa: unknown field 'mxa'; did you mean 'max'?",
    );
  });

  test("loses an unknown field that a template adds, with a warning", () => {
    const mutations = [{ jsonPatch: { expression: "[JSONPatch{op: 'add', path: '/spec/extra', value: 1}]" } }];
    const { object, warnings } = run([setting({}, { mutations })], { spec: { min: 1 } });
    expect(object.spec).toEqual({ min: 1, max: 4, share: 1 });
    expect(warnings).toEqual([expect.stringContaining("spec.extra")]);
  });

  test("has its status checked only through the subresource", () => {
    const manifest = { spec: { min: 1 }, status: { min: 9 } };
    const update = { operation: "UPDATE", oldObject: thing({ spec: { min: 1 } }) };
    const verdicts = [{}, update, { ...update, subresource: "status" }].map((options) => run([], manifest, options));
    expect(verdicts.map(({ allowed }) => allowed)).toEqual([true, true, false]);
  });

  test("is left to the API server by the webhook", () => {
    expect(run([], { spec: { min: 9, extra: 1 } }, {}, true)).toMatchObject({ allowed: true, patch: [] });
  });

  test("a rule that does not compile is reported at its place in the definition", () => {
    const set = setOf([definition(ruled(range, "1"))]);
    expect(told(definitionFaults(set, [requestFor(set, thing({}))]))).toEqual([
      expect.stringMatching(
        /^CustomResourceDefinition things.example.com: spec.versions\[0\].*properties.spec.*rule: expected bool/,
      ),
    ]);
  });
});
