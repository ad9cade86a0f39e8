import { createHash } from "node:crypto";
import { metadataOf, objectKey, textOf, type Generated } from "../../admission/index.js";
import { API_GROUP } from "../../api/index.js";
import { isObject, keysOf, printJson, setKey, type Json, type JsonObject } from "../../json/index.js";
import type { Resource } from "../resource.js";

/** Lets the API server send us just what we generated. */
export const GENERATED_LABEL = `${API_GROUP}/generated`;
export const RECORD_ANNOTATION = `${API_GROUP}/generated-by`;

/** One template with one stored object that it may match. */
export interface Job {
  /** `name`, or `namespace/name`. */
  readonly template: string;
  /** Such as `deployments.apps`. */
  readonly resource: string;
  /** `name`, or `namespace/name`. */
  readonly trigger: string;
}

/** What a generated object says of itself. It is all that is needed to delete it after a restart. */
export interface Provenance extends Job {
  /** The object's own key. A copy, such as a ReplicaSet's of its Deployment's annotations, has another. */
  readonly target: string;
  readonly orphan: boolean;
  /** The templates that generated the trigger and what it came from. */
  readonly ancestors: readonly string[];
  /** Of the whole object as it was last applied. */
  readonly hash: string;
}

export function resourceName({ resource, group }: Pick<Resource, "resource" | "group">): string {
  return group ? `${resource}.${group}` : resource;
}

export function jobKey({ template, resource, trigger }: Job): string {
  return `${template} ${resource} ${trigger}`;
}

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("base64url").slice(0, 12);
}

export function provenanceOf(object: JsonObject): Provenance | undefined {
  const { annotations } = metadataOf(object);
  const text = isObject(annotations) ? annotations[RECORD_ANNOTATION] : undefined;
  if (typeof text !== "string") return undefined;
  try {
    const found = JSON.parse(text) as Provenance;
    const texts = [found.template, found.resource, found.trigger, found.hash, ...found.ancestors];
    return found.target === objectKey(object) && texts.every((text) => typeof text === "string") ? found : undefined;
  } catch {
    return undefined;
  }
}

/** The templates through which an object came to be. */
export function lineageOf(object: JsonObject): string[] {
  const provenance = provenanceOf(object);
  return provenance ? [...provenance.ancestors, provenance.template] : [];
}

/** `stringData` is never stored, so an edit of it could not be seen. */
function withStoredData(object: JsonObject): JsonObject {
  const { stringData, ...rest } = object;
  if (object.apiVersion !== "v1" || object.kind !== "Secret" || !isObject(stringData)) return object;
  const data = { ...(isObject(object.data) && object.data) };
  for (const key of keysOf(stringData))
    setKey<Json>(data, key, Buffer.from(textOf(stringData[key])).toString("base64"));
  return { ...rest, data };
}

/** Kubernetes lets a namespaced owner own only what is in its namespace. */
function ownerReferences({ rule, object }: Generated, trigger: JsonObject): Json[] {
  const { namespace, name = "", uid = "" } = metadataOf(trigger);
  const { ownerReferences: written, namespace: home } = metadataOf(object);
  const own = Array.isArray(written) ? written : [];
  const allowed = rule.deletionPolicy !== "Orphan" && (!namespace || namespace === home);
  const added = allowed && !own.some((owner) => isObject(owner) && owner.uid === uid);
  return added ? [...own, { apiVersion: trigger.apiVersion!, kind: trigger.kind!, name, uid }] : own;
}

/** The object as it is applied, with what marks it as ours. */
export function marked(
  generated: Generated,
  job: Job,
  trigger: JsonObject,
): { object: JsonObject; provenance: Provenance } {
  const { rule, key } = generated;
  const content = withStoredData(generated.object);
  const owners = ownerReferences(generated, trigger);
  const facts = { ...job, target: key, orphan: rule.deletionPolicy === "Orphan", ancestors: lineageOf(trigger) };
  const provenance = { ...facts, hash: digest(printJson([content, owners, facts, rule.sync ?? true] as Json)) };
  const { labels, annotations, ...metadata } = metadataOf(content);
  const marks = {
    labels: { ...(isObject(labels) && labels), [GENERATED_LABEL]: "true" },
    annotations: { ...(isObject(annotations) && annotations), [RECORD_ANNOTATION]: JSON.stringify(provenance) },
    ...(owners.length > 0 && { ownerReferences: owners }),
  };
  return { object: { ...content, metadata: { ...metadata, ...marks } }, provenance };
}
