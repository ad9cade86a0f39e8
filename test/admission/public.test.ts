import { describe, expect, test } from "vitest";
import * as library from "../../src/admission/public.js";

const { compileResources, DiagnosticError, generate, requestFor, review, toAdmissionResponse } = library;

const template = (spec, kind = "ClusterTemplate") => ({
  apiVersion: "celgraft.io/v1alpha1",
  kind,
  metadata: { name: "t" },
  spec: {
    matchConstraints: {
      resourceRules: [
        { apiGroups: [""], apiVersions: ["v1"], operations: ["CREATE", "UPDATE"], resources: ["configmaps"] },
      ],
    },
    ...spec,
  },
});
const labelling = { mutations: [{ template: { metadata: { labels: { team: "ref.teams.shop" } } } }] };
const teams = `{apiVersion: celgraft.io/v1alpha1, kind: ClusterReferenceData, metadata: {name: teams}, spec: {data: {shop: retail}}}`;
const configMap = Object.freeze({ apiVersion: "v1", kind: "ConfigMap", metadata: Object.freeze({ name: "c" }) });

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error("nothing was thrown");
}

test("the exports are those that were released", () => {
  expect(Object.keys(library).sort()).toEqual(
    "DiagnosticError compileResources generate requestFor review toAdmissionResponse".split(" "),
  );
});

describe("compileResources", () => {
  test("takes text and objects together", () => {
    const set = compileResources([teams, template(labelling)]);
    expect(set.warnings).toEqual([]);
    expect(review(set, requestFor(set, configMap)).patch).toEqual([
      { op: "add", path: "/metadata/labels", value: { team: "retail" } },
    ]);
  });

  test("throws every mistake at once", () => {
    const error = thrownBy(() =>
      compileResources([template({ validations: [{ expression: "1 +" }, { expression: "nothing" }] })]),
    );
    expect(error).toBeInstanceOf(DiagnosticError);
    expect(error.diagnostics).toHaveLength(2);
  });

  test("warns of data that is not there", () => {
    expect(compileResources([template(labelling)]).warnings[0].message).toContain("teams");
  });

  test("puts a namespaced template that names no namespace into the given one", () => {
    const set = compileResources([teams, template(labelling, "Template")], { namespace: "shop" });
    const patches = ["shop", "other"].map((namespace) => review(set, requestFor(set, configMap, { namespace })).patch);
    expect(patches.map((patch) => patch.length)).toEqual([1, 0]);
  });

  test("does not follow later changes to the objects that it was given", () => {
    const data = {
      apiVersion: "celgraft.io/v1alpha1",
      kind: "ClusterReferenceData",
      metadata: { name: "teams" },
      spec: { data: { shop: "retail" } },
    };
    const set = compileResources([data, template(labelling)]);
    data.spec.data.shop = "changed";
    expect(review(set, requestFor(set, configMap)).object.metadata.labels).toEqual({ team: "retail" });
  });
});

describe("review", () => {
  const set = compileResources([
    template({ validations: [{ expression: "request.operation == 'CREATE'", message: "no updates" }] }),
  ]);

  test("a denial becomes the response's status", () => {
    const request = requestFor(set, configMap, { operation: "UPDATE" });
    expect(toAdmissionResponse(request, review(set, request))).toMatchObject({
      uid: request.uid,
      allowed: false,
      status: { code: 422, message: expect.stringContaining("no updates") },
    });
  });

  test("a malformed request or a foreign set is refused", () => {
    expect(thrownBy(() => review(set, { uid: "1" }))).toBeInstanceOf(DiagnosticError);
    expect(() => review({ warnings: [] }, requestFor(set, configMap))).toThrow("compileResources");
  });
});

test("generate gives what the controller would write", () => {
  const output = { metadata: { name: "object.metadata.name" } };
  const set = compileResources([
    template({ generate: [{ name: "limits", apiVersion: "v1", kind: "LimitRange", template: output }] }),
  ]);
  expect(generate(set, configMap)).toMatchObject({
    generated: [{ kind: "LimitRange", metadata: { name: "c", namespace: "default" } }],
    errors: [],
  });
});

test("a client library's object, with dates and undefined fields, is read as it would be sent", () => {
  const metadata = { name: "c", labels: undefined, creationTimestamp: new Date(0) };
  const { object } = requestFor(compileResources([]), { ...configMap, metadata });
  expect(object.metadata).toStrictEqual({
    name: "c",
    namespace: "default",
    creationTimestamp: "1970-01-01T00:00:00.000Z",
  });
});
