// JSON Schemas for editors, from the schemas that the product itself validates with.
import { API_VERSION, KINDS, objectMeta, testSchema, type KindDefinition } from "../src/api/index.js";
import type { OpenApiSchema } from "../src/schema/index.js";

const DRAFT = "http://json-schema.org/draft-07/schema#";

/** Without Kubernetes' own keywords, and closed to unknown fields. */
function convert({ properties, items, nullable, format, type, ...rest }: OpenApiSchema): object {
  const fields = Object.entries(properties ?? {}).map(([name, field]) => {
    // Kubernetes' tools write `creationTimestamp: null`.
    return [name, convert(name === "creationTimestamp" ? { ...field, nullable: true } : field)];
  });
  return {
    ...(type && { type: nullable ? [type, "null"] : type }),
    ...Object.fromEntries(Object.entries(rest).filter(([keyword]) => !keyword.startsWith("x-kubernetes-"))),
    ...(items && { items: convert(items) }),
    ...(properties && { properties: Object.fromEntries(fields), additionalProperties: false }),
  };
}

function whole({ kind, schema }: KindDefinition): OpenApiSchema {
  const { apiVersion, kind: kindField } = schema.properties!;
  const properties = {
    ...schema.properties,
    apiVersion: { ...apiVersion, enum: [API_VERSION] },
    kind: { ...kindField, enum: [kind] },
    metadata: objectMeta,
  };
  return { ...schema, properties, required: ["apiVersion", "kind", "metadata", "spec"] };
}

/** For files that mix kinds. It passes over the documents of other API groups. */
function anyKind(kinds: readonly string[]): object {
  const has = (field: string, schema: object): object => ({
    type: "object",
    properties: { [field]: schema },
    required: [field],
  });
  return {
    description: "Any Celgraft resource or test.",
    if: has("apiVersion", { type: "string", pattern: "^celgraft\\.io/" }),
    then: {
      ...has("kind", { enum: kinds }),
      allOf: kinds.map((kind) => ({ if: has("kind", { const: kind }), then: { $ref: `${kind.toLowerCase()}.json` } })),
    },
  };
}

/** Each file's text by its path. */
export function editorSchemaFiles(): Record<string, string> {
  const schemas = { ...Object.fromEntries(KINDS.map((each) => [each.kind, whole(each)])), Test: testSchema };
  const converted = Object.entries(schemas).map(([kind, schema]) => [kind, convert(schema)] as const);
  return Object.fromEntries(
    [...converted, ["Celgraft", anyKind(Object.keys(schemas))] as const].map(([title, schema]) => [
      `schemas/${title.toLowerCase()}.json`,
      `${JSON.stringify({ $schema: DRAFT, title, ...schema }, null, 2)}\n`,
    ]),
  );
}
