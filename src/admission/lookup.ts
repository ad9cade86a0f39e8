import type { LabelSelector, UserInfo } from "../api/index.js";
import { fail } from "../cel/internal.js";
import { isObject, type Json, type JsonObject } from "../json/index.js";
import type { Catalog, KindInfo } from "../schema/index.js";
import { compareText, labelsOf, metadataOf, splitApiVersion, textOf } from "./objects.js";

/** What a review may need to know beyond the request. A method that cannot answer throws `Failure`. */
export interface Lookup {
  namespace(name: string): JsonObject;
  /** The objects of a kind in a namespace, or in none, sorted by name. With a name, only that one. A selector only spares work. */
  objects(
    kind: ObjectKind,
    namespace: string | undefined,
    name?: string,
    selector?: LabelSelector,
  ): readonly JsonObject[];
  authorize(check: AccessCheck): AccessDecision;
}

/** The spec of a SubjectAccessReview. */
export interface AccessCheck extends Omit<UserInfo, "username"> {
  readonly user?: string;
  readonly resourceAttributes?: {
    readonly verb: string;
    readonly group?: string;
    readonly version?: string;
    readonly resource?: string;
    readonly subresource?: string;
    readonly namespace?: string;
    readonly name?: string;
    readonly fieldSelector?: { readonly rawSelector: string };
    readonly labelSelector?: { readonly rawSelector: string };
  };
  readonly nonResourceAttributes?: { readonly verb: string; readonly path: string };
}

/** The status of a SubjectAccessReview. */
export interface AccessDecision {
  readonly allowed: boolean;
  readonly reason?: string;
  readonly evaluationError?: string;
}

export interface ObjectKind {
  readonly apiVersion: string;
  readonly kind: string;
}

const NAMESPACE_LABEL = "kubernetes.io/metadata.name";

export function findKind(catalog: Catalog, { apiVersion, kind }: ObjectKind): KindInfo | undefined {
  const { group, version } = splitApiVersion(apiVersion);
  return catalog.byKind(group, version, kind);
}

/** The API server labels every Namespace with its name. */
export function withNameLabel(namespace: JsonObject): JsonObject {
  const metadata = metadataOf(namespace);
  const labels = { ...labelsOf(namespace), [NAMESPACE_LABEL]: textOf(metadata.name) };
  return { ...namespace, metadata: { ...metadata, labels } };
}

/** Answers from documents, as a cluster would once they were applied. */
export class DocumentLookup implements Lookup {
  private readonly groups = new Map<string, Map<string, JsonObject>>();

  constructor(
    values: readonly Json[],
    isNamespaced: (kind: ObjectKind) => boolean | undefined,
    defaultNamespace: string,
  ) {
    for (const value of values.filter(isObject)) {
      const kind = { apiVersion: textOf(value.apiVersion), kind: textOf(value.kind) };
      const metadata = metadataOf(value);
      const written = textOf(metadata.namespace);
      const namespace = (isNamespaced(kind) ?? written !== "") ? written || defaultNamespace : undefined;
      let object = namespace === undefined || written ? value : { ...value, metadata: { ...metadata, namespace } };
      if (kind.apiVersion === "v1" && kind.kind === "Namespace") object = withNameLabel(object);
      const key = groupKey(kind, namespace);
      this.groups.set(key, (this.groups.get(key) ?? new Map<string, JsonObject>()).set(textOf(metadata.name), object));
    }
  }

  namespace(name: string): JsonObject {
    const kind = { apiVersion: "v1", kind: "Namespace" };
    return this.objects(kind, undefined, name)[0] ?? withNameLabel({ ...kind, metadata: { name } });
  }

  objects(kind: ObjectKind, namespace: string | undefined, name?: string): readonly JsonObject[] {
    const group = this.groups.get(groupKey(kind, namespace));
    if (group === undefined) return [];
    const names = name === undefined ? [...group.keys()].sort(compareText) : [name];
    return names.map((each) => group.get(each)).filter(isObject);
  }

  authorize(): AccessDecision {
    return fail("authorizer needs a cluster to ask, and there is none");
  }
}

function groupKey({ apiVersion, kind }: ObjectKind, namespace: string | undefined): string {
  return `${apiVersion} ${kind} ${namespace ?? ""}`;
}
