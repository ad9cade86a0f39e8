import table from "./builtin.json" with { type: "json" };
import type { Schema } from "./types.js";

/** A schema in the table. `ref` names the type that it extends; a bare string is short for `{ ref }`. */
type Entry =
  | string
  | (Omit<Schema, "properties" | "items" | "additionalProperties"> & {
      readonly ref?: string;
      readonly properties?: Readonly<Record<string, Entry>>;
      readonly items?: Entry;
      readonly additionalProperties?: Entry;
    });

/** A resource or, with a slash in its name, a subresource. `kind` is `group/version/Kind`. */
interface ResourceRow {
  readonly group: string;
  readonly version: string;
  readonly resource: string;
  readonly namespaced: boolean;
  readonly kind: string;
  readonly type?: string;
}

// Each type stays JSON text until something needs it: most processes only ever see a few kinds.
const texts: Readonly<Record<string, string>> = table.types;
const decoded = new Map<string, Schema>();

function decode(entry: Entry, name?: string): Schema {
  if (typeof entry === "string") return builtinType(entry);
  const { ref, properties, items, additionalProperties, ...keywords } = entry;
  const fields = new Map<string, Schema>();
  const schema: Schema = {
    ...(ref !== undefined && builtinType(ref)),
    ...keywords,
    ...(properties && { name, properties: fields }),
    ...(items && { items: decode(items) }),
    ...(additionalProperties && { additionalProperties: decode(additionalProperties) }),
  };
  // Known before its fields are, since a type may contain itself.
  if (name !== undefined) decoded.set(name, schema);
  for (const [key, field] of Object.entries(properties ?? {})) fields.set(key, decode(field));
  return schema;
}

export function builtinType(name: string): Schema {
  return decoded.get(name) ?? decode(JSON.parse(texts[name]!) as Entry, name);
}

export function builtinResources(): ResourceRow[] {
  return table.resources.map((row) => {
    const [group = "", version = "", resource = "", scope, kind = "", type] = row.split(" ");
    return { group, version, resource, namespaced: scope === "Namespaced", kind, type };
  });
}

/** Adds the fields that every Kubernetes object has. */
export function asResource(schema: Schema): Schema {
  const properties = new Map(schema.properties);
  for (const key of ["apiVersion", "kind"]) if (!properties.has(key)) properties.set(key, builtinType("string"));
  // A CRD may restrict the name, and nothing else in the metadata.
  const metadata = builtinType("meta.v1.ObjectMeta");
  const fields = new Map(metadata.properties);
  for (const key of ["name", "generateName"]) {
    const own = properties.get("metadata")?.properties?.get(key);
    if (own !== undefined) fields.set(key, { ...fields.get(key), ...own });
  }
  properties.set("metadata", { ...metadata, properties: fields });
  return { ...schema, type: "object", properties };
}

/** All that can be said of a kind that is not known: it has metadata. */
export const UNKNOWN_KIND_SCHEMA: Schema = asResource({ preserveUnknownFields: true });
