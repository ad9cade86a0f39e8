import { API_GROUP, type Generation } from "../../api/index.js";
import { fail, quoted } from "../../cel/internal.js";
import { isObject, type JsonObject } from "../../json/index.js";
import { merge } from "../../patch/index.js";
import { UNKNOWN_KIND_SCHEMA, type KindInfo } from "../../schema/index.js";
import type { Overlay } from "../../template/index.js";
import { metadataOf, splitApiVersion, textOf } from "../objects.js";

/** One resource that a template produces. */
export interface Generated {
  readonly rule: Generation;
  /** Absent offline, for a kind whose CRD is not among the files. */
  readonly kind: KindInfo | undefined;
  readonly object: JsonObject;
  /** Such as `ConfigMap shop/settings`; the same in every version of the kind. */
  readonly key: string;
}

export interface Placement {
  /** Where a resource goes that names no namespace. */
  readonly fallback: string;
  /** The namespace of a namespaced Template. */
  readonly tenant: string | undefined;
}

/** The API server sets these, and refuses or misreads them in an object that was copied from another. */
const SERVER_FIELDS = [
  "uid",
  "resourceVersion",
  "generation",
  "creationTimestamp",
  "deletionTimestamp",
  "deletionGracePeriodSeconds",
  "managedFields",
];

/** Such as `Deployment.apps shop/cart`. */
export function objectKey(object: JsonObject): string {
  const { group } = splitApiVersion(textOf(object.apiVersion));
  const { namespace, name } = metadataOf(object);
  return `${textOf(object.kind)}${group && `.${group}`} ${namespace ? `${textOf(namespace)}/` : ""}${textOf(name)}`;
}

function checkTenant({ apiVersion }: Generation, kind: KindInfo | undefined, namespace: string, tenant: string): void {
  const { group } = splitApiVersion(apiVersion);
  if (group === "rbac.authorization.k8s.io" || group === API_GROUP)
    fail(`a Template never generates the kinds of ${group}`);
  if (kind?.namespaced === false) fail("a Template never generates a cluster-wide kind");
  if (namespace !== tenant) fail(`a Template generates only in its own namespace, not in ${quoted(namespace)}`);
}

/** Makes a whole resource of an expansion. It throws `Failure` or `PatchError`. */
export function toGenerated(
  rule: Generation,
  kind: KindInfo | undefined,
  expansion: Overlay,
  { fallback, tenant }: Placement,
): Generated {
  const type = { apiVersion: rule.apiVersion, kind: rule.kind };
  const merged = merge({ ...type, metadata: {} }, expansion, kind?.schema ?? UNKNOWN_KIND_SCHEMA);
  if (!isObject(merged) || merged.apiVersion !== type.apiVersion || merged.kind !== type.kind) {
    fail("the template must not change the entry's apiVersion or kind");
  }
  const own = Object.entries(metadataOf(merged)).filter(([field]) => !SERVER_FIELDS.includes(field));
  const { name, namespace: written, ...rest } = Object.fromEntries(own);
  if (typeof name !== "string" || name === "") fail("the resource has no metadata.name");
  if (/[/%]|^\.\.?$/.test(name)) fail(`the name is not valid: ${quoted(name)}`);
  const namespace = kind?.namespaced === false ? "" : textOf(written) || fallback;
  if (tenant !== undefined) checkTenant(rule, kind, namespace, tenant);
  if (kind?.namespaced && namespace === "") fail("the resource needs a metadata.namespace, since its trigger has none");
  const object = { ...merged, metadata: { name, ...(namespace && { namespace }), ...rest } };
  return { rule, kind, object, key: objectKey(object) };
}
