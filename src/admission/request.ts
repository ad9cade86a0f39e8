import { API_VERSION, KINDS, type AdmissionRequest, type Operation, type UserInfo } from "../api/index.js";
import { closest, DiagnosticError, didYouMean, isObject, keysOf } from "../json/index.js";
import type { Json, JsonObject, Path } from "../json/index.js";
import type { Catalog, KindInfo } from "../schema/index.js";
import type { CompiledSet } from "./compile/set.js";
import { findKind, withNameLabel } from "./lookup.js";
import { metadataOf, splitApiVersion, textOf } from "./objects.js";

export interface RequestOptions {
  /** `CREATE` by default. */
  readonly operation?: Operation;
  /** For a manifest that names none; `default` by default. */
  readonly namespace?: string;
  /** The stored object of an `UPDATE`; the manifest itself by default. */
  readonly oldObject?: Json;
  /** Such as `status`. Where the manifest's kind does not tell the resource, `deployments/scale`. */
  readonly subresource?: string;
  readonly user?: string | UserInfo;
}

type Resource = Pick<KindInfo, "group" | "version" | "resource" | "namespaced">;

const OPTIONS_KINDS = { CREATE: "CreateOptions", UPDATE: "UpdateOptions", DELETE: "DeleteOptions" };

function refuse(path: Path, message: string): never {
  throw new DiagnosticError([{ severity: "error", path, message }]);
}

function requireText(object: JsonObject, field: string): string {
  const text = textOf(object[field]);
  const slip = text === "" && closest(field, keysOf(object));
  if (slip) refuse([slip], `a manifest needs ${field}; did you mean '${field}'?`);
  return text || refuse([field], `a manifest needs ${field}, as a string`);
}

function checkMetadata({ metadata = null }: JsonObject): void {
  if (metadata === null) return;
  if (!isObject(metadata)) refuse(["metadata"], "expected an object");
  for (const field of ["name", "namespace"]) {
    if (typeof (metadata[field] ?? "") !== "string") refuse(["metadata", field], "expected a string; quote it");
  }
  const labels = metadata.labels ?? {};
  if (!isObject(labels)) refuse(["metadata", "labels"], "expected a map of strings");
  const wrong = keysOf(labels).find((key) => typeof (labels[key] ?? "") !== "string");
  if (wrong !== undefined) refuse(["metadata", "labels", wrong], "a label's value must be a string; quote it");
}

/** The plural that Kubernetes guesses for a kind that it has no definition of. */
function guessPlural(kind: string): string {
  const name = kind.toLowerCase();
  return name.endsWith("s") ? `${name}es` : name.endsWith("y") ? `${name.slice(0, -1)}ies` : `${name}s`;
}

function resourceOf(catalog: Catalog, apiVersion: string, kind: string): Resource {
  const known = findKind(catalog, { apiVersion, kind });
  if (known !== undefined) return known;
  const { group, version } = splitApiVersion(apiVersion);
  const ours = apiVersion === API_VERSION ? KINDS.find((each) => each.kind === kind) : undefined;
  if (ours !== undefined) return { group, version, resource: ours.plural, namespaced: ours.namespaced };
  const siblings = catalog.all().filter((info) => info.group === group && info.version === version);
  const advice = didYouMean(
    kind,
    siblings.map((info) => info.kind),
  );
  // A slip in the kind would otherwise pass through every template untouched.
  if (advice !== "" || apiVersion === "v1") refuse(["kind"], `${apiVersion} has no kind '${kind}'${advice}`);
  return { group, version, resource: guessPlural(kind), namespaced: true };
}

/** The resource whose subresource carries this kind, as Scale and Eviction are carried. */
function parentOf(catalog: Catalog, apiVersion: string, kind: string, written: string): Resource {
  const [subresource = "", resource] = written.split("/").reverse();
  if (resource === undefined && findKind(catalog, { apiVersion, kind })) return resourceOf(catalog, apiVersion, kind);
  const parents = catalog
    .all()
    .filter(
      (info) => info.subresources.get(subresource)?.kind === kind && (resource ?? info.resource) === info.resource,
    );
  const names = [...new Set(parents.map((info) => `${info.resource}/${subresource}`))];
  if (names.length > 1) refuse(["kind"], `name the resource too in the subresource: ${names.join(", ")}`);
  if (parents.length === 0 && resource !== undefined)
    refuse(["kind"], `there is no subresource ${written} of kind ${kind}`);
  const { version } = splitApiVersion(apiVersion);
  return parents.find((info) => info.version === version) ?? parents[0] ?? resourceOf(catalog, apiVersion, kind);
}

function userInfoOf(user: RequestOptions["user"] = "kubernetes-admin"): UserInfo {
  if (typeof user !== "string") return user;
  const [, namespace] = /^system:serviceaccount:([^:]+):[^:]+$/.exec(user) ?? [];
  const groups = namespace === undefined ? [] : ["system:serviceaccounts", `system:serviceaccounts:${namespace}`];
  return { username: user, groups: [...groups, "system:authenticated"] };
}

function inNamespace(object: JsonObject, namespace: string): JsonObject {
  const metadata = metadataOf(object);
  return metadata.namespace === namespace ? object : { ...object, metadata: { ...metadata, namespace } };
}

/**
 * The request that the API server would send for a manifest, though without the defaults that it would fill in.
 * It throws `DiagnosticError`.
 */
export function requestFor({ catalog }: CompiledSet, manifest: Json, options: RequestOptions = {}): AdmissionRequest {
  if (!isObject(manifest)) refuse([], "expected a manifest: an object with apiVersion and kind");
  const apiVersion = requireText(manifest, "apiVersion");
  const kindName = requireText(manifest, "kind");
  checkMetadata(manifest);
  const { operation = "CREATE", subresource } = options;
  const info = subresource
    ? parentOf(catalog, apiVersion, kindName, subresource)
    : resourceOf(catalog, apiVersion, kindName);
  const isNamespace = info.group === "" && info.resource === "namespaces";
  const name = textOf(metadataOf(manifest).name);
  const home = info.namespaced ? textOf(metadataOf(manifest).namespace) || options.namespace || "default" : "";
  const namespace = isNamespace ? name : home;
  const stored = (object: Json): JsonObject => {
    if (!isObject(object)) refuse([], "the old object must be an object");
    if (operation === "CONNECT") return object;
    return isNamespace ? withNameLabel(object) : home ? inNamespace(object, home) : object;
  };
  const kind = { ...splitApiVersion(apiVersion), kind: kindName };
  const resource = { group: info.group, version: info.version, resource: info.resource };
  const subResource = subresource?.split("/").at(-1);
  return {
    uid: "00000000-0000-0000-0000-000000000000",
    kind,
    resource,
    requestKind: kind,
    requestResource: resource,
    ...(subResource && { subResource, requestSubResource: subResource }),
    ...(name && { name }),
    ...(namespace && { namespace }),
    operation,
    userInfo: userInfoOf(options.user),
    object: operation === "DELETE" ? null : stored(manifest),
    oldObject: operation === "UPDATE" || operation === "DELETE" ? stored(options.oldObject ?? manifest) : null,
    dryRun: false,
    options: operation === "CONNECT" ? null : { kind: OPTIONS_KINDS[operation], apiVersion: "meta.k8s.io/v1" },
  };
}
