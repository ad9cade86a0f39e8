import { isObject, type Json, type JsonObject } from "../json/value.js";
import { asResource, builtinResources, builtinType, UNKNOWN_KIND_SCHEMA } from "./builtin.js";
import { compileSchema } from "./compile.js";
import type { Schema } from "./types.js";

export interface KindInfo {
  readonly group: string;
  readonly version: string;
  readonly kind: string;
  /** The plural name. For a subresource, that of its parent. */
  readonly resource: string;
  readonly namespaced: boolean;
  readonly schema: Schema;
  /** By name, each with the kind that its requests carry: `scale` has autoscaling/v1 Scale. */
  readonly subresources: ReadonlyMap<string, KindInfo>;
}

type Names = Omit<KindInfo, "schema" | "subresources">;

const NONE: ReadonlyMap<string, KindInfo> = new Map();

function kindInfo(names: Names, load: () => Schema, subresources = NONE): KindInfo {
  let schema: Schema | undefined;
  return {
    ...names,
    subresources,
    get schema(): Schema {
      return (schema ??= load());
    },
  };
}

function builtinKinds(): KindInfo[] {
  const kinds: KindInfo[] = [];
  let subresources = new Map<string, KindInfo>();
  // In the table a resource's subresources follow it.
  for (const row of builtinResources()) {
    const [resource = "", subresource] = row.resource.split("/");
    const [group = "", version = "", kind = ""] = row.kind.split("/");
    const names = { group, version, kind, resource, namespaced: row.namespaced };
    const load = (): Schema => (row.type === undefined ? UNKNOWN_KIND_SCHEMA : builtinType(row.type));
    if (subresource === undefined) kinds.push(kindInfo(names, load, (subresources = new Map<string, KindInfo>())));
    else subresources.set(subresource, kindInfo(names, load));
  }
  return kinds;
}

function objectOrEmpty(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}

function customKind(names: Names, version: JsonObject): KindInfo {
  const load = (): Schema => asResource(compileSchema(objectOrEmpty(version.schema).openAPIV3Schema));
  const subresources = new Map<string, KindInfo>();
  const info = kindInfo(names, load, subresources);
  const { status, scale } = objectOrEmpty(version.subresources);
  const scaleNames = { ...names, group: "autoscaling", version: "v1", kind: "Scale" };
  const loadScale = (): Schema => builtinType("autoscaling.v1.Scale");
  const loadStatus = (): Schema => info.schema;
  if (isObject(status)) subresources.set("status", kindInfo(names, loadStatus));
  if (isObject(scale)) subresources.set("scale", kindInfo(scaleNames, loadScale));
  return info;
}

/** The served versions of a CRD. One that lacks its names defines nothing. */
function customKinds(crd: JsonObject): KindInfo[] {
  const { group, names, scope, versions } = objectOrEmpty(crd.spec);
  const { kind, plural: resource } = objectOrEmpty(names);
  if (typeof group !== "string" || typeof kind !== "string" || typeof resource !== "string") return [];
  return (Array.isArray(versions) ? versions : []).filter(isObject).flatMap((version) => {
    if (typeof version.name !== "string" || version.served === false) return [];
    return customKind({ group, version: version.name, kind, resource, namespaced: scope !== "Cluster" }, version);
  });
}

const kindsByCrd = new WeakMap<JsonObject, KindInfo[]>();

/** A CRD's schemas are compiled once, however many catalogs it is in. */
function knownKinds(crd: JsonObject): KindInfo[] {
  if (!kindsByCrd.has(crd)) kindsByCrd.set(crd, customKinds(crd));
  return kindsByCrd.get(crd)!;
}

/** The kinds that a cluster serves. It never changes. */
export class Catalog {
  private static builtinCatalog: Catalog | undefined;
  private readonly kinds = new Map<string, KindInfo>();
  private readonly resources = new Map<string, KindInfo>();

  private constructor(kinds: readonly KindInfo[]) {
    for (const info of kinds) this.resources.set(`${info.group}/${info.version}/${info.resource}`, info);
    for (const info of this.resources.values()) this.kinds.set(`${info.group}/${info.version}/${info.kind}`, info);
  }

  static get builtin(): Catalog {
    return (Catalog.builtinCatalog ??= new Catalog(builtinKinds()));
  }

  /** A CRD replaces an earlier one of the same resource, but never a built-in kind. */
  withCustomResources(crds: readonly JsonObject[]): Catalog {
    const { builtin } = Catalog;
    const isFree = ({ group, version, kind, resource }: KindInfo): boolean =>
      !builtin.byKind(group, version, kind) && !builtin.byResource(group, version, resource);
    return crds.length === 0 ? this : new Catalog([...this.all(), ...crds.flatMap(knownKinds).filter(isFree)]);
  }

  /** Kinds that only a subresource carries, such as Scale, are found with `byResource`. */
  byKind(group: string, version: string, kind: string): KindInfo | undefined {
    return this.kinds.get(`${group}/${version}/${kind}`);
  }

  /** With a subresource, the kind that its requests carry. */
  byResource(group: string, version: string, resource: string, subresource?: string): KindInfo | undefined {
    const info = this.resources.get(`${group}/${version}/${resource}`);
    return subresource ? info?.subresources.get(subresource) : info;
  }

  all(): readonly KindInfo[] {
    return [...this.resources.values()];
  }
}
