import { asWritten, compileSet, definitionFaults, findKind, generateFor, requestFor } from "../../admission/index.js";
import { reviewManifest, textOf, type CompiledSet } from "../../admission/index.js";
import type { AdmissionRequest, Expectation, TestCase } from "../../api/index.js";
import { DiagnosticError, jsonEquals, locateIn, subdocument } from "../../json/index.js";
import type { Json, JsonObject, SourceDocument } from "../../json/index.js";
import { unknownFields, type Schema } from "../../schema/index.js";
import { corrected, valueDiff, type Actual } from "./expectations.js";
import { ABSENT } from "./part.js";
import { faultAt, readBeside } from "./setting.js";

export interface CaseRun {
  /** Why the expectation is wrong, and the one that holds. */
  readonly mismatch?: { readonly text: string; readonly expect: Expectation };
  /** What no expectation can make right. */
  readonly faults: readonly string[];
}

/** Runs one case, whose place is `document`. It throws a `DiagnosticError` if the case cannot run. */
export function runCase(set: CompiledSet, document: SourceDocument, testCase: TestCase): CaseRun {
  const { request, manifest } = makeRequest(set, subdocument(document, ["request"]), testCase.request);
  const broken = definitionFaults(set, [request]);
  if (broken.length > 0) throw new DiagnosticError(broken);
  const verdict = reviewManifest(set, request, manifest);
  const { generated, warnings, errors } = generateFor(set, request, verdict.allowed ? verdict.object : null);
  // The namespace and a custom resource's defaults are the API server's doing, not a change by the templates.
  const untouched = reviewManifest(compileSet(set.definitions), request, manifest).object;
  const printed = (object: Json): Json =>
    object === null ? manifest : asWritten(manifest, request.object ?? null, object);
  const written = testCase.expect ?? {};
  const actual: Actual = {
    denied: verdict.allowed ? undefined : verdict.message,
    object: printed(verdict.object),
    unchanged: jsonEquals(untouched, verdict.object),
    warnings: [...verdict.warnings, ...warnings],
    generated,
    schemaOf: (object) => schemaOf(set, object),
  };
  checkSpelling(document, written, actual);
  const repeats = verdict.allowed && verdict.object !== null && testCase.secondPass !== false;
  const faults = [...errors, ...(repeats ? secondPass(set, request, verdict.object as JsonObject) : [])];
  const expect = corrected(written, actual);
  if (jsonEquals(written as Json, expect as Json)) return { faults };
  return { faults, mismatch: { expect, text: describe(written, expect, printed(untouched), actual) } };
}

function makeRequest(
  set: CompiledSet,
  document: SourceDocument,
  given: TestCase["request"],
): { request: AdmissionRequest; manifest: Json } {
  const manifest = objectIn(document, "object", given.objectFile);
  const oldObject = objectIn(document, "oldObject", given.oldObjectFile).value ?? undefined;
  const {
    operation = oldObject === undefined ? "CREATE" : "UPDATE",
    namespace,
    subresource,
    user,
    groups = [],
  } = given;
  try {
    const request = requestFor(set, manifest.value, { operation, namespace, subresource, user, oldObject });
    const userInfo = { ...request.userInfo, groups: [...groups, ...(request.userInfo.groups ?? [])] };
    return { request: { ...request, userInfo }, manifest: manifest.value };
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    throw new DiagnosticError(error.diagnostics.map((fault) => locateIn(manifest, fault)));
  }
}

function objectIn(request: SourceDocument, field: string, file: string | undefined): SourceDocument {
  if (file === undefined) return subdocument(request, [field]);
  const found = readBeside(request, `${field}File`, [file]);
  if (found.length === 1) return found[0]!;
  throw faultAt(request, [`${field}File`], `expected one manifest, but ${file} has ${found.length}`);
}

function schemaOf({ catalog }: CompiledSet, object: Json): Schema | undefined {
  const { apiVersion, kind } = object as JsonObject;
  return findKind(catalog, { apiVersion: textOf(apiVersion), kind: textOf(kind) })?.schema;
}

/** A misspelt field is always absent, so a case that expects it to be could never fail. */
function checkSpelling(document: SourceDocument, { contains }: Expectation, { object, schemaOf }: Actual): void {
  const schema = schemaOf(object);
  if (contains === undefined || schema === undefined) return;
  const known = new Set(unknownFields(schema, object).map(({ path }) => path.at(-1))).add(ABSENT);
  const slips = unknownFields(schema, contains).filter(({ path }) => !known.has(path.at(-1)));
  if (slips.length === 0) return;
  throw new DiagnosticError(slips.map((slip) => locateIn(subdocument(document, ["expect", "contains"]), slip)));
}

function secondPass(set: CompiledSet, request: AdmissionRequest, object: JsonObject): string[] {
  const again = reviewManifest(set, { ...request, object }, object);
  const why = "The API server may send an object twice. To accept this, set `secondPass: false`.";
  if (!again.allowed) return [`a second pass denies the result of the first: ${again.message}\n${why}`];
  const change = valueDiff(object, again.object, { before: "first pass", after: "second pass" });
  return change ? [`a second pass changes the object again\n${change}${why}`] : [];
}

function describe(written: Expectation, holds: Expectation, untouched: Json, actual: Actual): string {
  if (Object.keys(written).length === 0) return "the case expects nothing; write `expect`, or record it with --update";
  if (actual.denied !== undefined && written.denied === undefined) return `the request was denied: ${actual.denied}`;
  if (actual.denied === undefined && written.denied !== undefined) {
    return `the request was allowed; expected a denial with: ${written.denied}`;
  }
  const lines = (Object.keys(written) as (keyof Expectation)[]).map((field) => {
    if (field === "unchanged") {
      if (written.unchanged === actual.unchanged) return "";
      const change = valueDiff(untouched, actual.object, { before: "request", after: "result" });
      return actual.unchanged ? "the templates changed nothing\n" : `the templates changed the object\n${change}`;
    }
    const change = valueDiff(written[field] as Json, holds[field] as Json, { before: "expected", after: "actual" });
    return change && `expect.${field} does not hold\n${change}`;
  });
  const warnings = written.warnings ? [] : actual.warnings.map((warning) => `warning: ${warning}\n`);
  return [...lines, ...warnings].join("").trimEnd();
}
