import { describe, expect, test } from "vitest";
import { compileSet } from "../../src/admission/index.js";
import { parseDocuments, printYaml } from "../../src/json/index.js";
import {
  admit,
  applying,
  applyingLabel,
  jsonPatch,
  labelling,
  nativePolicy,
  pod,
  rule,
  setOf,
  template,
} from "./support.js";

const refusing = { validations: [{ expression: "false", message: "no", reason: "Forbidden" }] };

describe("Kubernetes' own policies", () => {
  test.each(["v1", "v1beta1", "v1alpha1"])(
    "run in version %s, and a denial names the policy and the reason",
    (version) => {
      const documents = nativePolicy("p", refusing).map((each) => ({
        ...each,
        apiVersion: `admissionregistration.k8s.io/${version}`,
      }));
      expect(admit(documents)).toMatchObject({
        code: 403,
        reason: "Forbidden",
        message: "ValidatingAdmissionPolicy 'p' with binding 'p' denied request: no",
      });
    },
  );

  test("run once for each binding, and not at all without one", () => {
    const [policy, binding] = nativePolicy("p", refusing, { validationActions: ["Warn"] });
    expect(admit([policy, binding, { ...binding, metadata: { name: "second" } }]).results).toEqual([
      "p warned",
      "p.second warned",
    ]);
    expect(admit([policy])).toMatchObject({ results: [], diagnostics: [{ severity: "warning" }] });
    expect(admit([binding])).toMatchObject({ results: [], diagnostics: [{ severity: "warning" }] });
  });

  test("have their mistakes told in the document that holds them", () => {
    const documents = nativePolicy(
      "p",
      { validations: [{ expression: "ref.a" }], mode: "Audit" },
      { validationActions: ["Deny"] },
    );
    const { diagnostics } = compileSet(parseDocuments(documents.map((each) => printYaml(each)).join("---\n")));
    expect(diagnostics.map(({ location }) => location.text.trim())).toEqual(["mode: Audit", "- expression: ref.a"]);
    const wrong = nativePolicy("p", refusing, { validationActions: ["Dney"] }).map((each) => printYaml(each));
    const [{ location }] = compileSet(wrong.flatMap((text, i) => parseDocuments(text, `${i}.yaml`))).diagnostics;
    expect(location).toMatchObject({ file: "1.yaml", text: expect.stringContaining("Dney") });
  });

  test("with Ignore lose only the mutation that failed, where a template is undone whole", () => {
    const spec = { failurePolicy: "Ignore", mutations: [applyingLabel("a", "'1'"), applyingLabel("b", "object.no")] };
    expect(admit(nativePolicy("p", spec))).toMatchObject({ labels: { a: "1" }, warnings: [] });
    expect(admit([template("t", spec)])).toMatchObject({ patch: [], warnings: [expect.any(String)] });
  });

  test("with IfNeeded run again after a change", () => {
    const mutations = [applyingLabel("n", "object.metadata.?labels.n.orValue('') + 'x'")];
    expect(admit(nativePolicy("p", { mutations, reinvocationPolicy: "IfNeeded" })).labels).toEqual({ n: "xx" });
    expect(admit(nativePolicy("p", { mutations })).labels).toEqual({ n: "x" });
  });

  test("never match admission's own configuration", () => {
    const documents = nativePolicy("p", { ...refusing, matchConstraints: { resourceRules: [rule(["*"])] } });
    expect([admit(documents, documents[0]).allowed, admit(documents).allowed]).toEqual([true, false]);
  });
});

describe("jsonPatch and applyConfiguration", () => {
  test.each([
    [applying("Object{spec: Object.metadata{}}"), "must be named for its place, 'Object.spec'"],
    [applying("dyn({'spec': {}})"), "expected Object{…}"],
    [applying("Object{spec: Object.spec{tolerations: [Object.spec.tolerations{key: 'a'}]}}"), "atomic"],
    [jsonPatch("[dyn({'op': 'remove', 'path': '/spec'})]"), "expected JSONPatch{…}"],
    [jsonPatch("[JSONPatch{op: 'remove', path: dyn(1)}]"), "path must be a string"],
    [jsonPatch("[JSONPatch{op: 'replace', path: '/kind', value: 'Job'}]"), "kind"],
  ])("%j fails", (mutation, message) => {
    expect(admit([template("t", { mutations: [mutation] })]).message).toContain(message);
  });

  test("an object that was left empty is still written", () => {
    const mutation = jsonPatch(
      "[JSONPatch{op: 'add', path: '/spec/volumes', value: [{'name': 'v', 'emptyDir': {?'medium': object.?no}}]}]",
    );
    expect(admit([template("t", { mutations: [mutation] })]).object.spec.volumes).toEqual([
      { name: "v", emptyDir: {} },
    ]);
  });

  test.each([
    ["side", "Always"],
    ["side:latest", "Always"],
    ["host:5000/side:1", "IfNotPresent"],
    ["side@sha256:0", "IfNotPresent"],
  ])("the next mutation sees the defaults of a new container with the image %s", (image, pull) => {
    const side = `{'name': dyn('side'), 'image': '${image}', 'ports': [{'containerPort': 80}], 'resources': {'limits': {'cpu': '0.5'}}}`;
    const seen =
      "[object.spec.containers[1]].map(c, [c.imagePullPolicy, c.ports[0].protocol, c.resources.requests.cpu].join('.'))[0]";
    const mutations = [
      jsonPatch(`[JSONPatch{op: 'add', path: '/spec/containers/-', value: ${side}}]`),
      applyingLabel("seen", seen),
    ];
    const { labels, object } = admit(nativePolicy("p", { mutations }));
    expect(labels.seen).toBe(`${pull}.TCP.500m`);
    expect(object.spec.containers[0]).toEqual(pod().spec.containers[0]);
  });

  test("a static type that cannot be right does not compile", () => {
    expect(setOf([template("t", { mutations: [jsonPatch("JSONPatch{op: 'add'}")] })]).diagnostics[0].message).toContain(
      "expected list",
    );
  });
});

describe("validations", () => {
  test("Audit and Warn let the request through, and say why", () => {
    const verdict = admit([template("t", { ...refusing, validationActions: ["Warn", "Audit"] })]);
    expect(verdict).toMatchObject({ allowed: true, warnings: ["ClusterTemplate t: no"] });
    expect(JSON.parse(verdict.auditAnnotations.validation_failure)).toMatchObject([
      { template: "t", message: "no", expressionIndex: 0 },
    ]);
  });

  test.each(["'a\\nb'", "' '", "object.no", "lists.range(2000).map(n, 'abc').join()"])(
    "the message %s gives way to the plain one",
    (messageExpression) => {
      const { message } = admit([
        template("t", { validations: [{ expression: "false", message: "plain", messageExpression }] }),
      ]);
      expect(message).toBe("ClusterTemplate t denied request: plain");
    },
  );

  test("audit annotations have keys that the API server accepts", () => {
    const auditAnnotations = [
      { key: "name", valueExpression: "object.metadata.name" },
      { key: "none", valueExpression: "null" },
      { key: "k".repeat(63), valueExpression: "'long'" },
    ];
    const written = Object.entries(admit([template("shop/t", { auditAnnotations })]).auditAnnotations);
    expect(written).toEqual([
      ["shop__t_name", "web"],
      [expect.stringMatching(/^shop__t_k+_[\da-f]{8}$/), "long"],
    ]);
    expect(written[1][0]).toHaveLength(63);
  });
});

describe("cost budgets", () => {
  const costly = "lists.range(900000).size() > 0";
  const conditions = (count) => Array.from({ length: count }, (_, i) => ({ name: `c${i}`, expression: costly }));
  const validations = (count) => Array.from({ length: count }, () => ({ expression: costly }));

  test.each([
    [{ validations: validations(11) }, undefined],
    [{ validations: validations(12) }, "budget of 10000000"],
    [{ validations: validations(1), matchConditions: conditions(2) }, undefined],
    [{ validations: validations(1), matchConditions: conditions(3) }, "budget of 2500000"],
  ])("case %#", (spec, message) => {
    expect(admit([template("t", spec)]).message).toEqual(message && expect.stringContaining(message));
  });
});

describe("params", () => {
  const configMap = (namespace, name, labels = {}) => ({
    apiVersion: "v1",
    kind: "ConfigMap",
    metadata: { namespace, name, labels },
  });
  const context = [configMap("shop", "b", { use: "y" }), configMap("shop", "a", { use: "y" }), configMap("other", "a")];
  const trail = labelling({
    p: "object.metadata.?labels.p.orValue('') + params.metadata.namespace + params.metadata.name",
  });
  const using = (paramRef, id = "t", paramKind = { apiVersion: "v1", kind: "ConfigMap" }) =>
    admit([...context, template(id, { paramKind, paramRef, ...trail })], pod());

  test.each([
    [{ name: "a" }, "shopa"],
    [{ name: "a", namespace: "other" }, "othera"],
    [{ selector: { matchLabels: { use: "y" } } }, "shopashopb"],
    [{ name: "none", parameterNotFoundAction: "Allow" }, undefined],
  ])("%j", (paramRef, label) => {
    expect(using(paramRef)).toMatchObject({ allowed: true, labels: label && { p: label } });
  });

  test("that are not found follow the failure policy", () => {
    expect(using({ name: "none" }).message).toContain("no params found");
  });

  test("of a cluster-wide kind are not for a tenant", () => {
    expect(using({ name: "shop" }, "shop/t", { apiVersion: "v1", kind: "Namespace" }).message).toContain(
      "its own namespace",
    );
  });
});
