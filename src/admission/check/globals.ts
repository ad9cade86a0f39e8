import { API_VERSION, type TemplateSpec } from "../../api/index.js";
import { didYouMean } from "../../json/index.js";
import { compileSchema, UNKNOWN_KIND_SCHEMA, type Catalog, type Schema } from "../../schema/index.js";
import { findKind } from "../lookup.js";
import { Guard, ofSchema, text, UNKNOWN, type Shape } from "./shape.js";
import type { Route, Target } from "./targets.js";

const TEXT: Schema = { type: "string" };
const TEXTS: Schema = { type: "array", items: TEXT };

function record(fields: Readonly<Record<string, Schema>>, name?: string): Schema {
  return { type: "object", name, properties: new Map(Object.entries(fields)) };
}

const KIND = record({ group: TEXT, version: TEXT, kind: TEXT }, "GroupVersionKind");
const RESOURCE = record({ group: TEXT, version: TEXT, resource: TEXT }, "GroupVersionResource");
const USER = record(
  { username: TEXT, uid: TEXT, groups: TEXTS, extra: { type: "object", additionalProperties: TEXTS } },
  "UserInfo",
);
const REQUEST = record(
  {
    uid: TEXT,
    kind: KIND,
    resource: RESOURCE,
    subResource: TEXT,
    requestKind: KIND,
    requestResource: RESOURCE,
    requestSubResource: TEXT,
    name: TEXT,
    namespace: TEXT,
    operation: { type: "string", enum: ["CREATE", "UPDATE", "DELETE", "CONNECT"] },
    userInfo: USER,
    dryRun: { type: "boolean" },
    options: {},
    object: {},
    oldObject: {},
  },
  "AdmissionRequest",
);

function knowing(schema: Schema, fields: Readonly<Record<string, Shape>>): Shape {
  const known = new Map(Object.entries(fields));
  return { ...ofSchema(schema), known: (name) => known.get(name) };
}

/** What the names in a template stand for when it is given one kind. */
export function globalsFor(
  { schema, routes }: Target,
  kinds: readonly string[],
  params: Shape,
  catalog: Catalog,
): Map<string, Shape> {
  const telling = (read: (route: Route) => string | undefined): Shape => {
    const values = new Set(routes.map(read));
    return { ...text(values.size === 1 ? [...values][0] : undefined), guard: Guard.Tested };
  };
  const slip = (word: string): string => {
    const advice = routes.length === 0 || kinds.includes(word) ? "" : didYouMean(word, kinds);
    return advice && catalog.all().some((info) => info.kind === word) ? "" : advice;
  };
  const kindName = { ...telling(({ info }) => info.kind), slip };
  const apiVersion = telling(({ info: { group, version } }) => (group ? `${group}/${version}` : version));
  const object = knowing(schema, { kind: kindName, apiVersion });
  const vague = telling(() => undefined);
  const kind = knowing(KIND, { kind: kindName, group: telling(({ info }) => info.group), version: vague });
  const resource = knowing(RESOURCE, {
    resource: telling(({ parent }) => parent.resource),
    group: telling(({ parent }) => parent.group),
    version: vague,
  });
  const request = knowing(REQUEST, {
    kind,
    resource,
    requestKind: { ...ofSchema(KIND), guard: Guard.Tested },
    requestResource: { ...ofSchema(RESOURCE), guard: Guard.Tested },
    subResource: vague,
    requestSubResource: vague,
    operation: { ...ofSchema(REQUEST.properties!.get("operation")), guard: Guard.Tested },
  });
  const namespaceObject = ofSchema(catalog.byKind("", "v1", "Namespace")?.schema);
  return new Map(Object.entries({ object, data: object, oldObject: object, request, namespaceObject, params }));
}

export function paramsOf({ paramKind, paramSchema }: TemplateSpec, catalog: Catalog): Shape {
  if (paramKind === undefined) return UNKNOWN;
  if (paramKind.apiVersion === API_VERSION && paramKind.kind.endsWith("ReferenceData")) {
    const spec = record({ data: compileSchema(paramSchema), configMapRef: {}, schema: {} }, "ReferenceDataSpec");
    return ofSchema(
      record({ ...Object.fromEntries(UNKNOWN_KIND_SCHEMA.properties!), spec, status: {} }, paramKind.kind),
    );
  }
  return ofSchema(findKind(catalog, paramKind)?.schema ?? UNKNOWN_KIND_SCHEMA);
}
