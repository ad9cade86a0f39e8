import { metadataOf, textOf } from "../admission/index.js";
import type { JsonObject } from "../json/index.js";

/** A collection in the API. */
export interface Resource {
  readonly group: string;
  readonly version: string;
  readonly resource: string;
}

export const core = (resource: string): Resource => ({ group: "", version: "v1", resource });

export function pathOf(
  { group, version, resource }: Resource,
  namespace?: string,
  name?: string,
  subresource?: string,
): string {
  const steps = [
    ...(group ? ["apis", group] : ["api"]),
    version,
    ...(namespace ? ["namespaces", namespace] : []),
    resource,
  ];
  // Names come from users, and must not lead to another path.
  const all = [...steps, ...(name === undefined ? [] : [name]), ...(subresource ? [subresource] : [])];
  if (all.some((step) => step === "" || step === "." || step === ".." || step.includes("/")))
    throw new Error("a name is not valid");
  return `/${all.map(encodeURIComponent).join("/")}`;
}

/** `name`, or `namespace/name`. */
export function keyOf(object: JsonObject): string {
  const { namespace, name } = metadataOf(object);
  return namespace ? `${textOf(namespace)}/${textOf(name)}` : textOf(name);
}
