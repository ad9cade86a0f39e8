import { describe, expect, test } from "vitest";
import { admit, labelling, pod, resource, rule, template } from "./support.js";

const appending = (letter) => labelling({ trail: `object.metadata.?labels.trail.orValue('') + '${letter}'` });
const failing = {
  mutations: [...labelling({ half: "'done'" }).mutations, ...labelling({ x: "string(1 / 0)" }).mutations],
};

test("namespaced templates run first, then by priority and name", () => {
  const templates = [
    template("a", { priority: 1, ...appending("5") }),
    template("c", appending("4")),
    template("b", appending("3")),
    template("z", { priority: -1000, ...appending("2") }),
    template("shop/z", { priority: 1000, ...appending("1") }),
  ];
  expect(admit(templates).labels.trail).toBe("12345");
});

describe("failurePolicy", () => {
  test("Fail denies, naming the template, the place and the cause", () => {
    const verdict = admit([template("t", failing)]);
    expect(verdict).toMatchObject({ allowed: false, patch: [], code: 422, results: ["t error"] });
    expect(verdict.message).toBe(
      "ClusterTemplate t denied request: spec.mutations[1].template.metadata.labels.x: division by zero\n" +
        "  string(1 / 0)\n           ^",
    );
  });

  test("Ignore undoes the template whole, warns on one line and goes on", () => {
    const verdict = admit([
      template("a", { failurePolicy: "Ignore", ...failing }),
      template("b", labelling({ b: "'1'" })),
    ]);
    expect(verdict.labels).toEqual({ b: "1" });
    expect(verdict.warnings).toEqual([expect.stringMatching(/^ClusterTemplate a: failed and was ignored: .*by zero$/)]);
  });

  test.each([
    [{ kind: "'Job'" }, "must not change kind"],
    [{ metadata: { namespace: "'other'" } }, "must not change metadata.namespace"],
    [{ metadata: { labels: { a: 1 } } }, "at metadata.labels.a"],
    [{ spec: { containers: [{ image: "'x'" }] } }, "name"],
    ["[1]", "must expand to an object"],
  ])("the mutation %j is a failure", (written, message) => {
    expect(admit([template("t", { mutations: [{ template: written }] })]).message).toContain(message);
  });

  test("what has not run by the deadline fails", () => {
    expect(admit([template("t", appending("a"))], pod(), {}, { deadline: 0 }).message).toContain("ran out of time");
  });
});

describe("Audit mode", () => {
  test("changes and denies nothing, and tells what it would have done", () => {
    const verdict = admit([
      template("t", { mode: "Audit", ...labelling({ a: "'1'" }), validations: [{ expression: "false" }] }),
    ]);
    expect(verdict).toMatchObject({ allowed: true, patch: [], results: ["t audited", "t audited"] });
    const told = ["would change /metadata/labels", "would deny the request: failed expression: false"];
    expect(verdict.warnings).toEqual(told.map((text) => expect.stringContaining(text)));
    expect(JSON.parse(verdict.auditAnnotations["audit-mode"]).map(({ message }) => message)).toEqual(told);
  });

  test("does not deny when the template fails", () => {
    expect(admit([template("t", { mode: "Audit", ...failing })])).toMatchObject({ allowed: true, patch: [] });
  });

  test.each([
    labelling({ a: "string(int(object.data.key))" }),
    { missingKeys: "Error", ...labelling({ a: "{}[object.data.key]" }) },
    { mutations: [{ template: { data: "{object.data.key: ''}" } }] },
    { mutations: [{ template: { data: "{object.data.key: 1}" } }] },
    { validations: [{ expression: "false", messageExpression: "object.data.key" }] },
  ])("never tells a Secret's values: %j", (spec) => {
    const secret = { apiVersion: "v1", kind: "Secret", metadata: { name: "s" }, data: { key: "aHVudGVy" } };
    const matchConstraints = { resourceRules: [rule(["secrets"])] };
    const { warnings, auditAnnotations } = admit([template("t", { mode: "Audit", matchConstraints, ...spec })], secret);
    expect(warnings).toHaveLength(1);
    expect(JSON.stringify([warnings, auditAnnotations])).not.toContain("aHVudGVy");
  });
});

describe("variables", () => {
  const variables = [
    { name: "broken", expression: "1 / 0" },
    { name: "count", expression: "size(object.metadata.?labels.orValue({}))" },
    { name: "text", expression: "string(variables.count)" },
  ];

  test("are lazy, and worked out anew for each mutation", () => {
    const mutations = [
      ...labelling({ a: "variables.text" }).mutations,
      ...labelling({ b: "variables.text" }).mutations,
    ];
    expect(admit([template("t", { variables, mutations })]).labels).toEqual({ a: "0", b: "1" });
  });

  test("name themselves when they fail", () => {
    const { message } = admit([template("t", { variables, ...labelling({ a: "string(variables.broken)" }) })]);
    expect(message).toContain("spec.variables[0].expression: division by zero (reached from");
  });

  test("see only those above them", () => {
    const { diagnostics } = admit([template("t", { variables: variables.toReversed(), ...appending("a") })]);
    expect(diagnostics.map(({ message }) => message)).toEqual([expect.stringContaining("undefined field 'count'")]);
  });
});

describe("what was left out creates nothing", () => {
  const fragment = resource("Fragment", "f", { template: { limits: { cpu: "args[0].no" } } });

  test.each([
    { metadata: { annotations: { a: "object.no" } } },
    { metadata: { annotations: "{?'a': object.?no}" } },
    { spec: { tolerations: ["object.no"] } },
    { spec: { containers: [{ name: "'app'", resources: "fragment('f', object)" }] } },
  ])("%j", (written) => {
    expect(admit([fragment, template("t", { mutations: [{ template: written }] })])).toMatchObject({
      allowed: true,
      patch: [],
    });
  });

  test("but a written empty object does", () => {
    const mutations = [{ template: { spec: { volumes: [{ name: "'v'", emptyDir: {} }] } } }];
    expect(admit([template("t", { mutations })]).object.spec.volumes).toEqual([{ name: "v", emptyDir: {} }]);
  });
});

test("a schema's number is a double even when it is whole", () => {
  const openAPIV3Schema = { type: "object", properties: { ratio: { type: "number" } } };
  const names = { kind: "Dial", plural: "dials" };
  const crd = {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    spec: { group: "example.com", names, versions: [{ name: "v1", schema: { openAPIV3Schema } }] },
  };
  const spec = {
    matchConstraints: { resourceRules: [rule(["dials"])] },
    mutations: [{ template: { ratio: "object.ratio * 1.5" } }],
  };
  const dial = { apiVersion: "example.com/v1", kind: "Dial", metadata: { name: "d" }, ratio: 3 };
  expect(admit([crd, template("t", spec)], dial).patch).toEqual([{ op: "replace", path: "/ratio", value: 4.5 }]);
});
