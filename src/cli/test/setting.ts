import { dirname, isAbsolute, join } from "node:path";
import { compileSet, metadataOf, textOf } from "../../admission/index.js";
import type { AccessCheck, AccessDecision, CompiledSet } from "../../admission/index.js";
import type { TestCase, TestFile } from "../../api/index.js";
import { readDocuments } from "../../files/index.js";
import { DiagnosticError, locateIn, subdocument } from "../../json/index.js";
import type { JsonObject, Path, SourceDocument } from "../../json/index.js";

type Answer = NonNullable<TestCase["authorizer"]>[number];

/** What the cases of one test share. */
export interface Setting {
  readonly documents: readonly SourceDocument[];
  /** Compiled on first use, since the cases may all bring context of their own. */
  set?: CompiledSet;
}

export function faultAt(document: SourceDocument, path: Path, message: string): DiagnosticError {
  return new DiagnosticError([locateIn(document, { severity: "error", path, message })]);
}

/** Reads paths that are relative to a test's file. One that is not there is the fault of the field that names it. */
export function readBeside(document: SourceDocument, field: string, paths: readonly string[]): SourceDocument[] {
  const folder = dirname(document.locate!({ path: [] }).file!);
  try {
    return readDocuments(paths.map((path) => (isAbsolute(path) ? path : join(folder, path))));
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    throw new DiagnosticError(error.diagnostics.map((fault) => locateIn(document, { path: [field], ...fault })));
  }
}

export function readSetting(document: SourceDocument, { templates = ["."], context }: TestFile): Setting {
  return { documents: withContext(readBeside(document, "templates", templates), document, context) };
}

/** The templates as one case sees them. */
export function setFor(
  setting: Setting,
  document: SourceDocument,
  { context, authorizer = [] }: TestCase,
): CompiledSet {
  const set = context
    ? compileSet(withContext(setting.documents, document, context))
    : (setting.set ??= compileSet(setting.documents));
  const errors = set.diagnostics.filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new DiagnosticError(errors);
  if (set.templates.length + set.definitions.length === 0) {
    throw faultAt(document, [], "there are no templates to test; name their files in the test's `templates`");
  }
  const { lookup } = set;
  return {
    ...set,
    lookup: {
      namespace: (name) => lookup.namespace(name),
      objects: (...query) => lookup.objects(...query),
      authorize: (check) => decide(authorizer, check),
    },
  };
}

function withContext(
  documents: readonly SourceDocument[],
  owner: SourceDocument,
  context: readonly JsonObject[] = [],
): SourceDocument[] {
  const added = context.map((object, index) => {
    const { apiVersion, kind } = object;
    if (textOf(apiVersion) && textOf(kind) && textOf(metadataOf(object).name)) {
      return subdocument(owner, ["context", index]);
    }
    throw faultAt(owner, ["context", index], "an object of the context needs apiVersion, kind and metadata.name");
  });
  const replaced = new Set(added.map(identity));
  return [...documents.filter((document) => !replaced.has(identity(document))), ...added];
}

function identity({ value }: SourceDocument): string {
  const { apiVersion, kind } = (value ?? {}) as JsonObject;
  const { namespace, name } = metadataOf(value);
  return [textOf(apiVersion), textOf(kind), textOf(namespace) || "default", textOf(name)].join(" ");
}

function decide(answers: readonly Answer[], check: AccessCheck): AccessDecision {
  const asked: Record<string, unknown> = {
    user: check.user,
    ...check.resourceAttributes,
    ...check.nonResourceAttributes,
  };
  const fits = ({ allowed, reason, ...fields }: Answer): boolean =>
    Object.entries(fields).every(([name, value]) => (asked[name] ?? "") === value);
  const { allowed = false, reason } = answers.find(fits) ?? {};
  return { allowed, reason };
}
