import { describe, expect, test } from "vitest";
import { compileSet } from "../../src/admission/index.js";
import { parseDocuments } from "../../src/json/index.js";
import { admit, resource, setOf } from "./support.js";

const on = (resources, operations = ["CREATE"], apiGroups = ["", "apps", "batch"]) => ({
  matchConstraints: { resourceRules: [{ apiGroups, apiVersions: ["v1"], operations, resources }] },
});
const template = (spec) => resource("Template", "t", { ...on(["pods"]), ...spec });
const holds = (expression) => ({ validations: [{ expression }] });
const writes = (value, options = {}) => ({ mutations: [{ template: value, ...options }] });
const patches = (fields) => ({ mutations: [{ jsonPatch: { expression: `[JSONPatch{${fields}}]` } }] });
const applies = (expression) => ({ mutations: [{ applyConfiguration: { expression } }] });
const both = on(["pods", "deployments"]);
const fragment = (name, value) => resource("Fragment", name, { template: value });

const SIZES = { type: "object", properties: { small: { type: "string" }, count: { type: "integer" } } };
const context = [
  resource("ReferenceData", "sizes", { data: { small: "1", count: 1 }, schema: SIZES }),
  fragment("named", { name: "args[0].name", image: "args[1]" }),
  fragment("slip", { name: "args[0].nmae" }),
  fragment("either", "type(args[0]) == string ? args[0] : args[0].name"),
  fragment("asks", "has(args[0].image) ? args[0].image : args[0].name"),
  fragment("outer", "fragment('slip', args[0])"),
  fragment("misshapen", { name: "'a'", imag: "'b'" }),
  {
    apiVersion: "apiextensions.k8s.io/v1",
    kind: "CustomResourceDefinition",
    metadata: { name: "widgets.example.com" },
    spec: {
      group: "example.com",
      names: { kind: "Widget", plural: "widgets" },
      versions: [
        {
          name: "v1",
          schema: {
            openAPIV3Schema: {
              type: "object",
              properties: { spec: SIZES, extra: { type: "object", "x-kubernetes-preserve-unknown-fields": true } },
            },
          },
        },
      ],
    },
  },
];
const widgets = on(["widgets"], ["CREATE"], ["example.com"]);
const params = (apiVersion, kind) => ({
  paramKind: { apiVersion, kind },
  paramRef: { name: "sizes", parameterNotFoundAction: "Allow" },
});
const findings = (spec) =>
  setOf([...context, template(spec)]).diagnostics.map(({ severity, message }) => `${severity}: ${message}`);

describe("a mistake for every matched kind is an error", () => {
  test.each([
    [holds("object.spec.contianers.size() > 0"), "did you mean 'containers'?"],
    [holds("data.spec['contianers'].size() > 0"), "did you mean 'containers'?"],
    [holds("oldObject.metadata.nmae == 'a'"), "did you mean 'name'?"],
    [holds("request.userInfo.usernam == 'a'"), "did you mean 'username'?"],
    [holds("namespaceObject.metadata.lables.a == 'a'"), "did you mean 'labels'?"],
    [holds("object.spec.containers.all(c, c.imag != '')"), "did you mean 'image'?"],
    [holds("object.spec.containers.filter(c, true).all(i, c, c.imag != '')"), "did you mean 'image'?"],
    [holds("object.spec.containers.image == 'a'"), "a list has no fields"],
    [holds("object.spec.priority.startsWith('a')"), "no such overload: int.startsWith(string)"],
    [holds("object.spec.nodeName"), "expected a boolean but found a string"],
    [holds("object.spec.nodeName.all(c, true)"), "expected a list or a map"],
    [holds("ref.sizes.smal == 'a'"), "did you mean 'small'?"],
    [{ ...params("v1", "ConfigMap"), ...holds("params.dta.a == 'a'") }, "did you mean 'data'?"],
    [
      {
        ...params("celgraft.io/v1alpha1", "ClusterReferenceData"),
        paramSchema: SIZES,
        ...holds("params.spec.data.cont > 1"),
      },
      "did you mean 'count'?",
    ],
    [{ variables: [{ name: "s", expression: "object.spec" }], ...holds("variables.s.hostPid") }, "'hostPID'?"],
    [{ ...widgets, ...holds("object.spec.cont > 1") }, "did you mean 'count'?"],
    [{ ...on(["deployments/scale"], ["UPDATE"]), ...holds("object.spec.paused") }, "'paused' in ScaleSpec"],
    [{ ...on(["deployments"]), ...holds("object.spec.hostPID") }, "did you mean 'template.spec.hostPID'?"],
    [{ ...on(["*"], ["CREATE"], ["*"]), ...holds("object.metadata.nmae == 'a'") }, "did you mean 'name'?"],
    [writes({ spec: { hostnam: "'a'" } }), "did you mean 'hostname'?"],
    [writes({ spec: { priority: "'1'" } }), "expected a number for spec.priority but found a string"],
    [writes({ spec: { priority: 1.5 } }), "expected a whole number"],
    [writes({ metadata: { labels: { a: true } } }), "expected a string for metadata.labels.a"],
    [writes({ spec: { containers: { name: "'a'" } } }), "expected a list"],
    [writes({ spec: { containers: [{ image: "'a'" }] } }), "add 'name'"],
    [writes({ spec: { restartPolicy: "'Nevr'" } }), "did you mean 'Never'?"],
    [writes({ spec: { priority: "object.spec.hostPID ? 1 : object.spec.nodeName" } }), "expected a number"],
    [writes({ spec: { containers: "object.spec.containers.map(c, {'name': c.name, 'imag': 'a'})" } }), "'image'?"],
    [{ syntax: "Interpolated", ...writes({ spec: { priority: "1${object.spec.priority}" } }) }, "expected a number"],
    [{ syntax: "Interpolated", ...writes({ spec: { hostname: "a${object.spec}" } }) }, "cannot be part of a string"],
    [writes({ spec: { containers: "object.spec.containers.fragment('named', 1)" } }), "expected a string"],
    [writes({ spec: { containers: ["fragment('misshapen')"] } }), "did you mean 'image'? ('misshapen' is called by"],
    [
      writes({ spec: { containers: "object.spec.containers.fragment('outer')" } }),
      "'slip' is called by ClusterFragment outer at spec.template, 'outer' is called by ClusterTemplate t at",
    ],
    [applies("Object{spec: Object.spec{hostnam: 'a'}}"), "did you mean 'hostname'?"],
    [applies("Object{spec: Object.spce{hostname: 'a'}}"), "did you mean 'Object.spec'?"],
    [patches("op: 'ad', path: '/spec/hostname', value: 'a'"), "did you mean 'add'?"],
    [patches("op: 'add', path: '/spec/hostnam', value: 'a'"), "did you mean 'hostname'?"],
    [patches("op: 'add', path: 'spec/hostname', value: 'a'"), "a path starts with '/'"],
    [patches("op: 'add', path: '/spec/containers/image', value: 'a'"), "is a list"],
    [patches("op: 'add', path: '/metadata/labels/a.io/b', value: 'a'"), "'~1'"],
    [patches("op: 'add', path: '/metadata/lables/' + object.metadata.name, value: 'a'"), "did you mean 'labels'?"],
    [patches("op: 'add', path: '/spec/containers/0/tty', value: 'a'"), "expected a boolean"],
  ])("%j", (spec, message) => {
    expect(findings(spec)).toEqual([expect.stringContaining(message)]);
    expect(findings(spec)[0]).toMatch(/^error/);
  });
});

describe("a doubt is a warning", () => {
  test.each([
    [holds("has(object.spec.hostPid) && object.spec.hostPid"), "did you mean 'hostPID'?"],
    [holds("object.spec.?hostPid.orValue(false)"), "did you mean 'hostPID'?"],
    [holds("object.spec.priority == '1'"), "never equal"],
    [holds("object.spec.restartPolicy != 'Nevr'"), "did you mean 'Never'?"],
    [{ ...both, ...holds("object.kind != 'Deploymnet'") }, "did you mean 'Deployment'?"],
    [holds("request.operation in ['CREATE', 'UPDAT']"), "did you mean 'UPDATE'?"],
    [{ ...both, ...holds("object.spec.hostPID") }, "for Deployment: unknown field 'hostPID'"],
    [{ ...both, ...holds("object.kind != 'Deployment' || object.spec.hostPID") }, "for Deployment: unknown field"],
    [{ ...on(["pods"], ["CREATE"], ["*"]), ...holds("object.spec.hostPid") }, "did you mean 'hostPID'?"],
    [writes({ spec: { tolerations: [{ key: "'a'" }] } }), "set unkeyedLists to Union"],
    [{ ...on(["pods"], ["UPDATE"]), ...writes({ spec: { hostname: "'a'" } }) }, "cannot change on UPDATE"],
    [
      { ...on(["replicasets"]), ...writes({ spec: { template: { metadata: { labels: { a: "'b'" } } } } }) },
      "creates new ones without end",
    ],
  ])("%j", (spec, message) => {
    expect(findings(spec)).toEqual([expect.stringContaining(message)]);
    expect(findings(spec)[0]).toMatch(/^warning/);
  });
});

describe("what works is no finding", () => {
  test.each([
    holds("object.spec.priority != null && oldObject == null && object.spec.containers != null"),
    holds("object.spec.priority == 1.0 || object.spec.priority < 1.5"),
    holds("(object.spec.hostPID ? object.spec.priority : object.spec.hostname) == 'a'"),
    holds("object.spec.securityContext == {} || object.metadata.labels == object.spec.securityContext"),
    holds("'hostPID' in object.spec && size(object.spec) > 0 && object.spec.all(key, object.spec[key] != null)"),
    holds("(object.spec.containers + object.spec.?ephemeralContainers.orValue([])).all(c, c.image != '')"),
    holds("object.spec.containers.all(c, quantity(c.resources.limits.cpu).isInteger())"),
    holds("object.spec.?securityContext.orValue({}).?runAsUser.orValue(0) > 0"),
    holds("object.spec.containers.all(object, object.image != '')"),
    holds("fragment('either', 'a') == fragment('either', object.metadata)"),
    holds("fragment('asks', object.metadata) == fragment('asks', object.spec.containers[0])"),
    holds(
      "cel.bind(s, object.spec, s.containers.sortBy(c, c.name)[0].image != s.?hostname.optMap(h, h + 'a').orValue(''))",
    ),
    holds("object.metadata.labels.transformMapEntry(k, v, {v: k}).exists_one(k, k.startsWith('a'))"),
    holds("timestamp(object.metadata.creationTimestamp) > timestamp(0) && object.kind != 'Job'"),
    holds("authorizer.group('').resource('pods').check('get').allowed()"),
    { ...both, ...holds("object.kind == 'Pod' ? object.spec.hostPID : object.spec.template.spec.hostPID") },
    { ...both, ...holds("object.spec.hostPID && object.kind == 'Pod'") },
    { ...both, ...holds("['Deployment'].all(k, object.kind != k) || object.spec.paused") },
    { ...both, ...holds("object.kind.lowerAscii() != 'pod' || object.spec.hostPID") },
    { ...both, ...holds("request.resource.resource != 'pods' || object.spec.hostPID") },
    { ...both, ...holds("!has(object.spec.template) || object.spec.paused") },
    { ...both, ...holds("object.spec.?template.spec.hostPID.orValue(false)") },
    { ...both, matchConditions: [{ name: "a", expression: "object.kind == 'Pod'" }], ...holds("object.spec.hostPID") },
    {
      ...both,
      variables: [
        { name: "pod", expression: "object.kind == 'Pod'" },
        { name: "inner", expression: "object.spec.template.spec" },
      ],
      ...holds("(variables.pod ? object.spec : variables.inner).hostPID"),
    },
    { ...both, ...writes({ spec: { hostname: "object.kind == 'Pod' ? 'a' : remove_property()" } }) },
    { ...on(["*"], ["CREATE"], ["*"]), ...holds("object.spec.anything") },
    { ...on(["gadgets"], ["CREATE"], ["example.org"]), ...writes({ spec: { anything: 1 } }) },
    { ...widgets, ...holds("object.extra.anything") },
    writes({ spec: { containers: "object.spec.containers.fragment('named', 'a')" } }),
    writes({ spec: { hostname: "unset()", priority: null, containers: [{ name: "'a'", $unset: true }] } }),
    writes({
      spec: { containers: [{ name: "'a'", ports: [{ containerPort: 80 }], resources: { limits: { cpu: 1 } } }] },
    }),
    writes({ spec: { tolerations: [{ key: "'a'" }] } }, { unkeyedLists: "Union" }),
    writes({ spec: { tolerations: [{ key: "'a'" }] } }, { unkeyedLists: "Replace" }),
    writes({ spec: { tolerations: "object.spec.tolerations + [{'key': 'a'}]" } }),
    { syntax: "Interpolated", ...writes({ spec: { priority: "${1}", "${'hostname'}": "a" } }) },
    { ...on(["pods"], ["UPDATE"]), ...writes({ spec: { containers: [{ name: "'a'", image: "'b'" }] } }) },
    {
      ...on(["pods"], ["CREATE", "UPDATE"]),
      matchConditions: [{ name: "new", expression: "request.operation == 'CREATE'" }],
      ...writes({ spec: { hostname: "'a'" } }),
    },
    { ...on(["replicasets"]), ...writes({ metadata: { labels: { a: "'b'" } } }) },
    patches("op: 'add', path: '/metadata/labels/a.io~1b', value: 'a'"),
    patches("op: 'add', path: '/spec/containers/-', value: Object.spec.containers{name: 'a'}"),
  ])("%j", (spec) => expect(findings(spec)).toEqual([]));
});

test("a finding points at its place", () => {
  const source = JSON.stringify(template(holds("object.spec.hostPid")));
  const [{ location }] = compileSet(parseDocuments(source, "t.json")).diagnostics;
  expect(source.slice(location.column - 1)).toMatch(/^\.?hostPid/);
});

test("a finding does not stop the template from running", () => {
  const verdict = admit([template(writes({ metadata: { labels: { a: "'b'", c: "object.spec.hostnam" } } }))]);
  expect(verdict.diagnostics).toMatchObject([{ severity: "error" }]);
  expect(verdict.labels).toEqual({ a: "b" });
});

test("Kubernetes' own policies get only warnings", () => {
  const head = { apiVersion: "admissionregistration.k8s.io/v1", metadata: { name: "p" } };
  const { diagnostics } = setOf([
    { ...head, kind: "ValidatingAdmissionPolicy", spec: { ...on(["pods"]), ...holds("object.spec.hostPid") } },
    { ...head, kind: "ValidatingAdmissionPolicyBinding", spec: { policyName: "p", validationActions: ["Deny"] } },
  ]);
  expect(diagnostics).toMatchObject([{ severity: "warning", message: expect.stringContaining("'hostPID'") }]);
});

test("findings are kept until a fragment that was used changes", () => {
  const caller = { value: template(writes({ spec: "fragment('f')" })) };
  const wrong = { value: fragment("f", { hostnam: "'a'" }) };
  const [first] = compileSet([caller, wrong]).diagnostics;
  expect(first.message).toContain("'hostname'");
  expect(compileSet([caller, wrong]).diagnostics[0]).toBe(first);
  expect(compileSet([caller, { value: fragment("f", { hostname: "'a'" }) }]).diagnostics).toEqual([]);
});

test("a tree of calls that is too large is given up, with a warning", () => {
  const calls = (level) => Array.from({ length: 20 }, () => `fragment('f${level + 1}')`);
  const tree = Array.from({ length: 8 }, (_, level) => fragment(`f${level}`, level === 7 ? "1" : calls(level)));
  const { diagnostics } = setOf([...tree, template(holds("fragment('f0') != null"))]);
  expect(diagnostics).toMatchObject([{ severity: "warning", message: expect.stringContaining("too large") }]);
});

test("findings are kept until the schema of a matched kind changes", () => {
  const crd = { value: context.at(-1) };
  const forPods = { value: template(holds("object.spec.hostPid")) };
  const [first] = compileSet([forPods]).diagnostics;
  expect(first.message).toContain("'hostPID'");
  expect(compileSet([forPods, crd]).diagnostics[0]).toBe(first);
  const forWidgets = { value: template({ ...widgets, ...holds("object.spec.cont > 1") }) };
  expect(compileSet([forWidgets]).diagnostics).toEqual([]);
  expect(compileSet([forWidgets, crd]).diagnostics).toHaveLength(1);
});
