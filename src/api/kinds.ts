import type { OpenApiSchema } from "../schema/index.js";
import { object, string } from "./builder.js";
import { resourceStatus, type ObjectMeta, type ResourceStatus } from "./meta.js";
import { fragmentSpec, referenceDataSpec, templateSpec } from "./specs.js";
import type { FragmentSpec, ReferenceDataSpec, TemplateSpec } from "./specs.js";

export const API_GROUP = "celgraft.io";
export const API_VERSION = `${API_GROUP}/v1alpha1` as const;
/** The kind of a test file, which no cluster stores. */
export const TEST_KIND = "Test";

/** One member for each kind, so that testing `kind` narrows a union. */
type Resource<Kind, Spec> = Kind extends string
  ? {
      readonly apiVersion: typeof API_VERSION;
      readonly kind: Kind;
      readonly metadata: ObjectMeta;
      readonly spec: Spec;
      readonly status?: ResourceStatus;
    }
  : never;

export type TemplateResource = Resource<"Template" | "ClusterTemplate", TemplateSpec>;
export type FragmentResource = Resource<"Fragment" | "ClusterFragment", FragmentSpec>;
export type ReferenceDataResource = Resource<"ReferenceData" | "ClusterReferenceData", ReferenceDataSpec>;
export type CelgraftResource = TemplateResource | FragmentResource | ReferenceDataResource;

export interface KindDefinition {
  readonly kind: CelgraftResource["kind"];
  readonly plural: string;
  readonly namespaced: boolean;
  /** The structural schema of the whole resource, as its CRD holds it. */
  readonly schema: OpenApiSchema;
}

function define(kind: KindDefinition["kind"], plural: string, spec: OpenApiSchema, purpose: string): KindDefinition {
  const fields = {
    apiVersion: string(`The version of this schema: ${API_VERSION}.`),
    kind: string(`The kind of this resource: ${kind}.`),
    metadata: { type: "object" } as const,
    spec,
    status: resourceStatus,
  };
  const schema = object(`${kind} ${purpose}.`, fields, ["spec"]);
  return { kind, plural, namespaced: !kind.startsWith("Cluster"), schema };
}

export const KINDS: readonly KindDefinition[] = [
  define("Template", "templates", templateSpec, "changes, checks and generates resources in its own namespace"),
  define("ClusterTemplate", "clustertemplates", templateSpec, "changes, checks and generates resources anywhere"),
  define("Fragment", "fragments", fragmentSpec, "is a reusable piece for the Templates of its namespace"),
  define("ClusterFragment", "clusterfragments", fragmentSpec, "is a reusable piece for every template"),
  define("ReferenceData", "referencedata", referenceDataSpec, "holds data for the Templates of its namespace"),
  define("ClusterReferenceData", "clusterreferencedata", referenceDataSpec, "holds data for every template"),
];
