import { expect, test } from "vitest";
import { readAdmissionReview } from "../../src/api/index.js";

const review = (fields, apiVersion = "admission.k8s.io/v1") => ({
  apiVersion,
  kind: "AdmissionReview",
  request: {
    uid: "1",
    kind: { group: "", version: "v1", kind: "Pod" },
    resource: { group: "", version: "v1", resource: "pods" },
    operation: "CREATE",
    userInfo: { username: "u", groups: ["g"], extra: { a: ["b"], c: null } },
    object: { metadata: { labels: null } },
    oldObject: null,
    ...fields,
  },
});

test.each(["admission.k8s.io/v1", "admission.k8s.io/v1beta1"])("%s is read as it is, unknown fields too", (version) => {
  const value = review({ future: 1 }, version);
  expect(readAdmissionReview(value)).toBe(value);
});

test("a review without a user gets an empty one", () => {
  expect(readAdmissionReview(review({ userInfo: undefined })).request.userInfo).toEqual({});
});

test.each([
  [[], "expected a JSON object"],
  [{ kind: "Pod" }, "kind: expected AdmissionReview"],
  [review({}, "v1"), "apiVersion: expected admission.k8s.io/v1"],
  [{ ...review({}), request: null }, "request: expected an object"],
  [review({ uid: "" }), "request.uid"],
  [review({ operation: "PATCH" }), "request.operation: expected one of CREATE"],
  [review({ kind: "Pod" }), "request.kind"],
  [review({ requestResource: { group: "", version: "v1" } }), "request.requestResource.resource"],
  [review({ namespace: 1 }), "request.namespace"],
  [review({ dryRun: "true" }), "request.dryRun"],
  [review({ userInfo: { groups: "g" } }), "request.userInfo.groups"],
  [review({ userInfo: { extra: { a: "b" } } }), "request.userInfo.extra"],
  [review({ object: [] }), "request.object"],
  [review({ oldObject: { metadata: { labels: { a: 1 } } } }), "request.oldObject.metadata.labels"],
])("bad review %# is refused with the cause", (value, message) => {
  expect(() => readAdmissionReview(value)).toThrow(message);
});
