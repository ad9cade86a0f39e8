import { readDocuments, readText } from "../files/index.js";
import { findFiles, STANDARD_INPUT } from "../files/walk.js";
import { copyObject, deleteKey, DiagnosticError, isObject, parseDocuments, subdocument } from "../json/index.js";
import type { Diagnostic, Json, JsonObject, SourceDocument } from "../json/index.js";
import { UnreadableError } from "./errors.js";

/** A document of a file: one manifest, or a `List` of them. */
export interface Holder {
  readonly document: SourceDocument;
  readonly manifests: readonly SourceDocument[];
  /** The document with other values in place of its manifests. */
  readonly fill: (valueOf: (manifest: SourceDocument) => Json) => Json;
}

export interface ManifestFile {
  readonly name: string;
  readonly text: string;
  readonly holders: readonly Holder[];
}

/** Like `readDocuments`, and it keeps the texts and the lists, to write them back. */
export function readManifests(paths: readonly string[]): ManifestFile[] {
  const faults: Diagnostic[] = [];
  const files = findFiles(paths).flatMap(({ path, error }) => {
    try {
      if (error !== undefined) readDocuments([path]); // It words the cause.
      const name = path === STANDARD_INPUT ? "<stdin>" : path;
      const text = readText(path);
      return [{ name, text, holders: parseDocuments(text, name).map(holderOf) }];
    } catch (thrown) {
      if (!(thrown instanceof DiagnosticError)) throw thrown;
      faults.push(...thrown.diagnostics);
      return [];
    }
  });
  if (faults.length > 0) throw new UnreadableError(faults);
  return files;
}

function holderOf(document: SourceDocument): Holder {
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
