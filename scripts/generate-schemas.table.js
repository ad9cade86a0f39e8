// Turns OpenAPI components into the entries that src/schema/builtin.ts decodes.

// OpenAPI marks most fields that exclude each other. Of these it says so only in prose.
const UNMARKED_ALTERNATIVES = {
  "core.v1.EnvVar": { fields: ["value", "valueFrom"] },
  "core.v1.EnvVarSource": {},
  "core.v1.LifecycleHandler": {},
  "core.v1.Probe": { fields: ["exec", "grpc", "httpGet", "tcpSocket"] },
  "apps.v1.StatefulSetUpdateStrategy": { discriminator: "type" },
  "policy.v1.PodDisruptionBudgetSpec": { fields: ["maxUnavailable", "minAvailable"] },
};

const SCALARS = {
  string: { type: "string" },
  boolean: { type: "boolean" },
  int32: { type: "integer", format: "int32" },
  int64: { type: "integer", format: "int64" },
};

/** `io.k8s.api.core.v1.Pod` becomes `core.v1.Pod`. */
const shortName = (name) => name.split(".").slice(-3).join(".");

function refOf(schema) {
  const ref = (schema.allOf?.[0] ?? schema).$ref;
  return ref && shortName(ref);
}

function listKeywords(schema) {
  const mergeKey = schema["x-kubernetes-patch-merge-key"];
  const merged = schema["x-kubernetes-patch-strategy"]?.includes("merge");
  const listType = schema["x-kubernetes-list-type"] ?? (mergeKey ? "map" : merged ? "set" : undefined);
  return { listType, listKeys: listType === "map" ? (schema["x-kubernetes-list-map-keys"] ?? [mergeKey]) : undefined };
}

function convert(schema) {
  const { type, format, required, properties, items, additionalProperties } = schema;
  const scalar = Object.keys(SCALARS).find((name) => SCALARS[name].type === type && SCALARS[name].format === format);
  const ref = refOf(schema) ?? scalar;
  const opaque = !ref && !properties && !additionalProperties && (type ?? "object") === "object";
  return {
    ...(ref ? { ref } : { type, format }),
    default: schema.default,
    enum: schema.enum,
    required,
    mapType: schema["x-kubernetes-map-type"],
    ...(type === "array" && listKeywords(schema)),
    // The API server stores built-in kinds as protobuf, which has no empty list or map.
    omitEmpty: items || additionalProperties ? true : undefined,
    preserveUnknownFields: opaque || undefined,
    items: items && convert({ ...items, default: undefined }),
    additionalProperties: additionalProperties && convert({ ...additionalProperties, default: undefined }),
    properties: properties && Object.fromEntries(Object.entries(properties).map(([k, field]) => [k, convert(field)])),
  };
}

/** Without `fields`, all fields exclude each other but the discriminator and those in `except`. */
function markAlternatives(type, { fields, discriminator, except = [] }) {
  fields ??= Object.keys(type.properties).filter((key) => key !== discriminator && !except.includes(key));
  if (discriminator || fields.length > 1) type.alternatives = { fields, discriminator };
}

function markAllAlternatives(types, components) {
  for (const [name, schema] of Object.entries(components)) {
    for (const union of schema["x-kubernetes-unions"] ?? []) {
      const fields = Object.keys(union["fields-to-discriminateBy"]);
      markAlternatives(types[shortName(name)], { fields, discriminator: union.discriminator });
    }
    for (const field of Object.values(schema.properties ?? {})) {
      if (!field["x-kubernetes-patch-strategy"]?.includes("retainKeys")) continue;
      const marks = field.items ? { except: listKeywords(field).listKeys } : { discriminator: "type" };
      markAlternatives(types[refOf(field.items ?? field)], marks);
    }
  }
  for (const [name, marks] of Object.entries(UNMARKED_ALTERNATIVES)) markAlternatives(types[name], marks);
}

export function convertTypes(components) {
  const types = { ...SCALARS };
  for (const [name, schema] of Object.entries(components)) {
    if (shortName(name) in types) throw new Error(`two types are called ${shortName(name)}`);
    types[shortName(name)] = convert(schema);
  }
  types["api.resource.Quantity"] = { quantity: true };
  types["util.intstr.IntOrString"] = { intOrString: true };
  markAllAlternatives(types, components);
  return types;
}

/** Every resource of these discovery lists, each followed by its subresources. */
export function convertResources(lists, components) {
  const typeOfKind = new Map();
  for (const [name, schema] of Object.entries(components)) {
    for (const { group, version, kind } of schema["x-kubernetes-group-version-kind"] ?? []) {
      typeOfKind.set(`${group}/${version}/${kind}`, shortName(name));
    }
  }
  const resources = lists.flatMap(({ groupVersion, resources }) => {
    const [version, group = ""] = groupVersion.split("/").reverse();
    return resources.map((resource) => {
      const kind = `${resource.group ?? group}/${resource.version ?? version}/${resource.kind}`;
      return { ...resource, group, version, kind, type: typeOfKind.get(kind) };
    });
  });
  const order = ({ group, version, name }) => `${group} ${version} ${name.replace("/", " ")}`;
  return resources.sort((a, b) => (order(a) < order(b) ? -1 : 1));
}

function collect(entry, types, used) {
  if (entry?.ref && !used.has(entry.ref)) collect(types[entry.ref], types, used.add(entry.ref));
  const children = [entry.items, entry.additionalProperties, ...Object.values(entry.properties ?? {})];
  for (const child of children.filter(Boolean)) collect(child, types, used);
}

export function printTable(version, resources, types) {
  const used = new Set();
  for (const { type } of resources) collect({ ref: type }, types, used);
  const shorten = (_, value) =>
    typeof value?.ref === "string" && Object.values(value).filter((x) => x !== undefined).length === 1
      ? value.ref
      : value;
  const row = ({ group, version, name, namespaced, kind, type = "" }) =>
    [group, version, name, namespaced ? "Namespaced" : "Cluster", kind, type].join(" ").trimEnd();
  const table = {
    generatedBy: "scripts/generate-schemas.js",
    kubernetes: version,
    resources: resources.map(row),
    types: Object.fromEntries([...used].sort().map((name) => [name, JSON.stringify(types[name], shorten)])),
  };
  return `${JSON.stringify(table, null, 1)}\n`;
}
