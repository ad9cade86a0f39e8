import { metadataOf } from "../admission/index.js";
import { isObject, keysOf, setKey, type Json, type JsonObject } from "../json/index.js";
import { Catalog } from "../schema/index.js";
import type { Watch, Watches } from "./watch.js";

/** Descriptions are most of a CRD's size, and a large cluster has hundreds of CRDs. */
function withoutDescriptions(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutDescriptions);
  if (!isObject(value)) return value;
  const copy: JsonObject = {};
  for (const key of keysOf(value)) {
    const item = value[key]!;
    if (key === "description" && typeof item === "string") continue;
    setKey(copy, key, key === "default" || key === "enum" ? item : withoutDescriptions(item));
  }
  return copy;
}

function essentials(crd: JsonObject): JsonObject {
  const { name = "", uid = "", generation = 0, resourceVersion = "" } = metadataOf(crd);
  return { metadata: { name, uid, generation, resourceVersion }, spec: withoutDescriptions(crd.spec ?? null) };
}

/** Whether two states of an object differ only in what does not count as a new generation. */
export function sameGeneration(a: JsonObject | undefined, b: JsonObject | undefined): boolean {
  const [x, y] = [metadataOf(a), metadataOf(b)];
  return x.uid === y.uid && x.generation === y.generation;
}

/** The cluster's kinds, following its CustomResourceDefinitions. */
export class Definitions {
  readonly watch: Watch;
  /** The first state of each generation, by which the catalog knows what it has compiled. */
  private readonly crds = new Map<string, JsonObject>();
  private known: Catalog | undefined;

  constructor(watches: Watches, onChange: () => void) {
    this.watch = watches.start({
      resource: { group: "apiextensions.k8s.io", version: "v1", resource: "customresourcedefinitions" },
      keep: essentials,
      onState: onChange,
      onChange: (key, crd, before): void => {
        if (sameGeneration(crd, before)) return;
        if (crd === undefined) this.crds.delete(key);
        else this.crds.set(key, crd);
        this.known = undefined;
        onChange();
      },
    });
  }

  get catalog(): Catalog {
    return (this.known ??= Catalog.builtin.withCustomResources([...this.crds.values()]));
  }
}
