import { copyObject, isObject, keysOf, setKey, type Json, type JsonObject } from "../json/index.js";
import { isEmpty } from "./identity.js";

/** Gives the object with its defaults, or the object itself if it has them. */
type Rule = (object: JsonObject) => JsonObject;

function at(value: Json | undefined, ...keys: string[]): Json | undefined {
  return keys.reduce((owner, key) => (isObject(owner) ? owner[key] : undefined), value);
}

/** Sets the field at the end of the keys, if it is absent or empty and there is something to set. */
function filled(object: JsonObject, [key, ...rest]: string[], value: Json | undefined): JsonObject {
  const present = object[key!];
  if (value === undefined || isEmpty(value)) return object;
  if (rest.length === 0) return present === undefined || isEmpty(present) ? { ...object, [key!]: value } : object;
  const inner = filled(isObject(present) ? present : {}, rest, value);
  return inner === present ? object : { ...object, [key!]: inner };
}

function pullPolicyOf(image: Json | undefined): string {
  const [name = "", digest] = (typeof image === "string" ? image : "").split("@");
  const tag = /:([^/:]*)$/.exec(name.slice(-200))?.[1] ?? (digest === undefined && name !== "" ? "latest" : "");
  return tag === "latest" ? "Always" : "IfNotPresent";
}

const pullPolicy: Rule = (container) => filled(container, ["imagePullPolicy"], pullPolicyOf(container.image));

const templateLabels: Rule = (object) =>
  filled(object, ["metadata", "labels"], at(object, "spec", "template", "metadata", "labels"));

function requestsFromLimits(container: Json): Json {
  const [limits, requests] = [at(container, "resources", "limits"), at(container, "resources", "requests")];
  const all = copyObject<Json>(isObject(requests) ? requests : {});
  const missing = isObject(limits) ? keysOf(limits).filter((key) => !Object.hasOwn(all, key)) : [];
  if (missing.length === 0) return container;
  for (const key of missing) setKey(all, key, (limits as JsonObject)[key]!);
  return { ...(container as JsonObject), resources: { ...(at(container, "resources") as JsonObject), requests: all } };
}

const podRequests: Rule = (pod) =>
  ["containers", "initContainers"].reduce((result, field) => {
    const list = at(result, "spec", field);
    const defaulted = Array.isArray(list) ? list.map(requestsFromLimits) : [];
    const same = defaulted.every((item, index) => item === (list as Json[])[index]);
    return same ? result : { ...result, spec: { ...(result.spec as JsonObject), [field]: defaulted } };
  }, pod);

const serviceAccountAlias: Rule = (spec) => {
  const name = spec.serviceAccountName || spec.serviceAccount;
  const agreed = !name || (spec.serviceAccountName === name && spec.serviceAccount === name);
  return agreed ? spec : { ...spec, serviceAccountName: name, serviceAccount: name };
};

/** By built-in type, the defaults that follow from other fields, which no schema can tell. */
export const DEPENDENT_DEFAULTS: ReadonlyMap<string | undefined, Rule> = new Map<string, Rule>([
  ["core.v1.Container", pullPolicy],
  ["core.v1.EphemeralContainer", pullPolicy],
  ["core.v1.ImageVolumeSource", (source): JsonObject => filled(source, ["pullPolicy"], pullPolicyOf(source.reference))],
  ["core.v1.Volume", (volume): JsonObject => (keysOf(volume).length === 1 ? { ...volume, emptyDir: {} } : volume)],
  ["core.v1.ServicePort", (port): JsonObject => filled(port, ["targetPort"], port.port)],
  ["core.v1.PodSpec", serviceAccountAlias],
  ["core.v1.Pod", podRequests],
  ["core.v1.ReplicationController", templateLabels],
  ["batch.v1.Job", templateLabels],
]);

/** Defaults in the table that a cluster has only with a feature gate, or only in some of the places where the type is used. */
export const UNCERTAIN_DEFAULTS: ReadonlySet<string> = new Set([
  "core.v1.HTTPGetAction.protocol",
  "core.v1.PodSpec.enableServiceLinks",
]);
