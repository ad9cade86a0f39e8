import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./files.js";

/** The text of the example's review of a Pod, with some of the request's fields replaced. */
export function podReview(fields: object = {}) {
  const review = JSON.parse(readFileSync(join(ROOT, "examples/requests/review.json"), "utf8"));
  return JSON.stringify({ ...review, request: { ...review.request, ...fields } });
}

/** The text of a ClusterTemplate for Pods. */
export function podTemplate(name: string, spec: object) {
  const resourceRules = [{ apiGroups: [""], apiVersions: ["v1"], operations: ["*"], resources: ["pods"] }];
  const resource = { apiVersion: "celgraft.io/v1alpha1", kind: "ClusterTemplate", metadata: { name } };
  return `${JSON.stringify({ ...resource, spec: { matchConstraints: { resourceRules }, ...spec } }, null, 2)}\n`;
}

/** The text of a ClusterTemplate that sets the label of its own name. */
export function labelTemplate(name: string, expression: string, spec: object = {}) {
  return podTemplate(name, { mutations: [{ template: { metadata: { labels: { [name]: expression } } } }], ...spec });
}

export function patchIn(reply: { text: string }) {
  return JSON.parse(Buffer.from(JSON.parse(reply.text).response.patch, "base64").toString());
}
