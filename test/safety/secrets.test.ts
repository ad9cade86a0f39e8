import { describe, expect, test } from "vitest";
import { generateFor, requestFor } from "../../src/admission/index.js";
import { parseAnswer } from "../../src/cluster/client.js";
import { JobRun } from "../../src/cluster/generation/job.js";
import { problemOf } from "../../src/cluster/generation/report.js";
import { ApiError } from "../../src/cluster/refusal.js";
import { describeCrash } from "../../src/server/log.js";
import { admit, applying, jsonPatch, pod, resource, rule, setOf, template } from "../admission/support.js";
import { answering, expectNoValue, secret, serving, STORED, VALUE } from "./support.js";

const SECRETS = { matchConstraints: { resourceRules: [rule(["secrets"])] } };
const AS_PARAMS = {
  paramKind: { apiVersion: "v1", kind: "Secret" },
  paramRef: { name: "login", parameterNotFoundAction: "Deny" },
};
const holding = (owner) => ({
  missingKeys: "Error",
  variables: [{ name: "v", expression: `string(base64.decode(${owner}.data.password))` }],
});

/** How a template comes by the Secret: its spec, the manifest and the request. */
const ROLES = {
  object: [{ ...SECRETS, ...holding("object") }, secret(), {}],
  oldObject: [
    { ...SECRETS, ...holding("oldObject") },
    { ...secret(), data: {} },
    { operation: "UPDATE", oldObject: secret() },
  ],
  params: [{ ...AS_PARAMS, ...holding("params") }, pod(), {}],
};

/** Each fails in words that quote `V`. */
const FAILING = [
  ...["int", "uint", "double", "bool", "duration", "timestamp", "quantity", "url", "ip", "cidr", "semver"].map(
    (name) => `${name}(V)`,
  ),
  ...["{'a': 1}[V]", "object.metadata[V]", "ref[V]", "fragment(V)", "timestamp(0).getHours(V)"],
  ...["'a'.matches(V)", "'a'.find(V)", "regex.replace('a', V, '')", "regex.replace('a', 'a', V + '\\\\')"],
  ...["cidr('10.0.0.0/8').containsIP(V)"],
].map((expression) => `string(size([${expression.replaceAll("V", "variables.v")}]))`);

const MUTATIONS = [
  { template: { metadata: { labels: "dyn({variables.v: [1]})" } } },
  { template: { metadata: { ownerReferences: "dyn([{variables.v: 1}])" } } },
  jsonPatch("[JSONPatch{op: 'remove', path: '/metadata/' + variables.v}]"),
  jsonPatch("[JSONPatch{op: 'add', path: '/' + variables.v + '/a', value: 1}]"),
  jsonPatch("[JSONPatch{op: 'add', path: '/' + variables.v, value: 1}]"),
  jsonPatch("[JSONPatch{op: variables.v, path: '/a'}]"),
  applying("Object{metadata: dyn({variables.v: 1})}"),
];

const TEMPLATES = [
  ...FAILING.flatMap((expression) => [
    { mutations: [{ template: { metadata: { labels: { a: expression } } } }] },
    { validations: [{ expression: `${expression} == ''` }] },
    { auditAnnotations: [{ key: "a", valueExpression: expression }] },
    { matchConditions: [{ name: "c", expression: `${expression} == ''` }], validations: [{ expression: "true" }] },
  ]),
  ...MUTATIONS.map((mutation) => ({ mutations: [mutation] })),
];
const SETTINGS = [{}, { failurePolicy: "Ignore" }, { mode: "Audit" }, { validationActions: ["Warn", "Audit"] }];

const told = ({ message, warnings, auditAnnotations }) => ({ message, warnings, auditAnnotations });

test("the failing expressions do quote what is no Secret's", () => {
  const variables = [{ name: "v", expression: `object.metadata.annotations.a` }];
  for (const expression of FAILING) {
    const spec = { variables, validations: [{ expression: `${expression} == ''` }] };
    expect.soft(admit([template("t", spec)], pod({ annotations: { a: VALUE } })).message, expression).toContain(VALUE);
  }
});

describe.each(Object.entries(ROLES))("a Secret as %s", (_role, [base, manifest, options]) => {
  const run = (spec) => admit([secret(), template("t", { ...base, ...spec })], manifest, options);

  test.each(SETTINGS)("is in no error with %j", (settings) => {
    for (const spec of TEMPLATES) {
      const verdict = run({ ...spec, ...settings });
      expect.soft(JSON.stringify(told(verdict)), JSON.stringify(spec)).toContain("withheld for a Secret");
      expectNoValue(told(verdict));
    }
  });

  test("is in no message that goes to the audit log", () => {
    const validations = [{ expression: "false", message: "plain", messageExpression: "'bad ' + variables.v" }];
    const audited = run({ validations, validationActions: ["Audit"] });
    expect(audited.auditAnnotations.validation_failure).toContain("plain");
    expectNoValue(told(audited));
    expectNoValue(told(run({ validations, mode: "Audit" })));
    const mutations = [{ template: { metadata: { labels: "{variables.v: 'a'}" } } }];
    expectNoValue(told(run({ mutations, mode: "Audit" })));
  });

  test("is in no audit annotation, while other text is", () => {
    const values = ["'is ' + variables.v", "base64.encode(bytes(variables.v))", "request.namespace"];
    const { auditAnnotations } = run({
      auditAnnotations: values.map((valueExpression, index) => ({ key: `k${index}`, valueExpression })),
    });
    const withheld = expect.stringContaining("withheld");
    expect(auditAnnotations).toEqual({ t_k0: withheld, t_k1: withheld, t_k2: "shop" });
  });

  test("is in no log line or metric", async () => {
    const specs = [...TEMPLATES, { validations: [{ expression: "false", messageExpression: "variables.v" }] }];
    const templates = specs.map((spec, index) => template(`t${index}`, { ...base, ...spec, failurePolicy: "Ignore" }));
    const set = setOf([secret(), ...templates]);
    const server = await serving({ current: () => set });
    const request = requestFor(set, manifest, options);
    const body = JSON.stringify({ apiVersion: "admission.k8s.io/v1", kind: "AdmissionReview", request });
    for (const path of ["/mutate", "/validate"]) expect((await server.post(path, body)).status).toBe(200);
    expect(server.logged()).toContain("template failed");
    expect(await server.metrics()).toContain('result="error"');
    expectNoValue(server.logged() + (await server.metrics()));
  });
});

test("a malformed review is refused without a word of its content", async () => {
  const set = setOf([]);
  const server = await serving({ current: () => set });
  const request = requestFor(set, secret());
  const review = (fields) =>
    JSON.stringify({ apiVersion: "admission.k8s.io/v1", kind: "AdmissionReview", request: { ...request, ...fields } });
  const whole = review({});
  for (const body of [
    VALUE,
    whole.slice(0, whole.indexOf(STORED) + 10),
    ...[STORED, `"${STORED}\\q"`, `"${STORED}\n"`, `"a" "${STORED}"`].map((text) => whole.replace(`"${STORED}"`, text)),
    ...["operation", "kind", "object", "oldObject", "dryRun", "userInfo"].map((field) => review({ [field]: VALUE })),
  ]) {
    const { status, text } = await server.post("/mutate", body);
    expect(status, body).toBe(400);
    expectNoValue(text);
  }
  expectNoValue(server.logged() + (await server.metrics()));
});

test.each([
  ["a message", () => new Error(`bad ${VALUE}`)],
  ["a message that looks like a stack", () => new Error(`bad\n    at ${VALUE}`)],
  ["a thrown string", () => VALUE],
  [
    "a message that was replaced",
    () => {
      const error = new Error(`bad\n    at ${VALUE}`);
      return Object.assign(error, { stack: error.stack, message: "bad thing" });
    },
  ],
])("an internal error is logged without %s", (_what, make) => expectNoValue(describeCrash(make())));

test("an internal error is logged with its place", () => {
  for (const error of [new TypeError("bad"), new Error()])
    expect(describeCrash(error).stack[0]).toContain("secrets.test.ts");
});

describe("what generation tells status and Events", () => {
  const entry = (kind, written) => ({ name: "e", apiVersion: "v1", kind, template: written });
  const fromData = { missingKeys: "Error", variables: [{ name: "v", expression: "ref.login" }] };

  test.each([
    ["trigger", ROLES.object[0], secret(), "ConfigMap"],
    ["params", ROLES.params[0], pod(), "ConfigMap"],
    ["output", fromData, pod(), "Secret"],
  ])("has no value of a Secret that is its %s", (_role, base, manifest, kind) => {
    for (const generation of [
      ...FAILING.map((name) => entry(kind, { metadata: { name } })),
      entry(kind, { metadata: { name: "variables.v + '/'" } }),
      entry(kind, { metadata: { name: "'a'" }, data: "dyn({variables.v: [1]})" }),
      { ...entry(kind, { metadata: { name: "variables.v" } }), forEach: "[1, 2]" },
    ]) {
      const data = resource("ReferenceData", "login", { data: VALUE });
      const set = setOf([secret(), data, template("t", { ...base, generate: [generation] })]);
      const request = requestFor(set, manifest);
      const { errors } = generateFor(set, request, request.object);
      expect.soft(errors, JSON.stringify(generation)).toEqual([expect.stringContaining("withheld for a Secret")]);
      expectNoValue(errors);
    }
  });

  const DENIED = 'User "system:serviceaccount:a:b" cannot patch resource "secrets" in API group ""';
  const REFUSALS = [
    [422, `Secret "a" is invalid: data[${VALUE}]: Invalid value: "${VALUE}"`, "Failed"],
    [500, `failed to create typed patch object: .data.a: expected string, got ${VALUE}`, "Failed"],
    [403, `admission webhook "a.example.com" denied the request: ${DENIED} with ${VALUE}`, "Failed"],
    [
      403,
      `secrets "a" is forbidden: ValidatingAdmissionPolicy 'p' denied request: User "${VALUE}" cannot get resource "a" in API group ""`,
      "Failed",
    ],
    [403, `secrets "${VALUE}" is forbidden: ${DENIED} in the namespace "${VALUE}"`, "Forbidden"],
  ];

  test.each(REFUSALS)("has none of the API server's words: %i %s", async (status, message, reason) => {
    const { client } = await answering(() => [status, { message }]);
    // The controller's own Secret is written by the same client, and its failures are logged.
    const written = await client.call("PUT", "/api/v1/namespaces/a/secrets/b", { body: secret() }).catch((e) => e);
    expectNoValue(written.message);
    for (const error of [written, new ApiError(status, message)]) {
      const problem = problemOf("a Secret", error, true);
      expect(problem).toEqual({
        reason,
        message: `a Secret: ${reason === "Failed" ? `the API server answered ${status}` : DENIED}`,
      });
    }
  });

  test("has no name made of a value when a deletion fails after the trigger has gone", async () => {
    const { client } = await answering(() => [404]);
    const leftOver = { kind: { kind: "ConfigMap" }, object: {}, provenance: { target: `ConfigMap shop/${VALUE}` } };
    const writer = { delete: () => Promise.reject(new ApiError(400, `${VALUE} must stay`)) };
    const job = { template: "t", resource: "secrets", trigger: "shop/login" };
    const run = new JobRun(job, {}, { client, writer, owned: { of: () => [leftOver] } });
    await run.run();
    expect(run.problems).toMatchObject([{ message: "secrets shop/login: a ConfigMap: the API server answered 400" }]);
  });
});

test.each([`{"a": ${VALUE}}`, `{"a": ${"[".repeat(3000)}${VALUE}`])("a broken answer is not quoted: %#", (text) => {
  expect(() => parseAnswer(text)).toThrow(expect.objectContaining({ message: expect.not.stringContaining("zqx") }));
});
