import { copyObject, deleteKey, isObject, subdocument } from "../json/index.js";
import type { Json, JsonObject, SourceDocument } from "../json/index.js";

/** A document of a file: one manifest, or a `List` of them. */
export interface Holder {
  readonly document: SourceDocument;
  readonly manifests: readonly SourceDocument[];
  /** The document with other values in place of its manifests. */
  readonly fill: (valueOf: (manifest: SourceDocument) => Json) => Json;
}

export function holderOf(document: SourceDocument): Holder {
  const { value } = document;
  const single: Holder = { document, manifests: [document], fill: (valueOf) => valueOf(document) };
  if (!isObject(value) || typeof value.kind !== "string" || !value.kind.endsWith("List")) return single;
  const { apiVersion, kind, items = null } = value;
  if (!Array.isArray(items))
    return kind === "List" && items === null ? { document, manifests: [], fill: () => value } : single;
  const parts = items.map((item, index) => {
    const part = subdocument(document, ["items", index]);
    if (kind === "List" || !apiVersion || !isObject(item) || "kind" in item) return holderOf(part);
    return typedItem(part, item, { apiVersion, kind: kind.slice(0, -"List".length) });
  });
  return {
    document,
    manifests: parts.flatMap((part) => part.manifests),
    fill: (valueOf) => ({ ...value, items: parts.map((part) => part.fill(valueOf)) }),
  };
}

/** An item of a list such as PodList has its type only while it is reviewed. */
function typedItem(document: SourceDocument, item: JsonObject, type: JsonObject): Holder {
  const manifest = { ...document, value: { ...type, ...item } };
  const fill: Holder["fill"] = (valueOf) => {
    const filled = copyObject(valueOf(manifest) as JsonObject);
    for (const key of Object.keys(type)) if (!(key in item)) deleteKey(filled, key);
    return filled;
  };
  return { document, manifests: [manifest], fill };
}
