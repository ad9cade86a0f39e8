import { definitionFaults, generateFor, requestFor, reviewManifest, withDefinitions } from "../admission/index.js";
import type { CompiledSet, Verdict } from "../admission/index.js";
import type { AdmissionRequest, Operation } from "../api/index.js";
import { readDocuments } from "../files/index.js";
import {
  DiagnosticError,
  formatDiagnostic,
  locateIn,
  printJson,
  printYaml,
  type Diagnostic,
  type JsonObject,
  type SourceDocument,
} from "../json/index.js";
import { CommandError, FAILED, reading, UnreadableError, WRONG_USAGE } from "./errors.js";
import { checkStandardInput } from "./input.js";
import { loadTemplates } from "./templates.js";

export interface ApplyOptions {
  readonly templates: readonly string[];
  readonly namespace?: string;
  readonly operation: Operation;
  readonly old?: string;
  readonly subresource?: string;
  readonly user?: string;
  readonly output: "yaml" | "report";
}

interface Result {
  readonly document: SourceDocument;
  readonly request: AdmissionRequest;
  readonly verdict: Verdict;
  readonly generated: readonly JsonObject[];
  /** Why a template could not generate. */
  readonly errors: readonly string[];
}

export function apply(paths: readonly string[], options: ApplyOptions): void {
  checkStandardInput([...paths, ...options.templates, options.old]);
  if (options.old !== undefined && options.operation !== "UPDATE") {
    throw new CommandError(WRONG_USAGE, `--old goes with --operation UPDATE, not ${options.operation}`);
  }
  const loaded = loadTemplates(options.templates);
  loaded.diagnostics.forEach(tell);
  if (loaded.templates.length === 0)
    tell({ severity: "warning", message: `no templates in ${options.templates.join(", ")}` });

  const documents = reading(() => readDocuments(paths));
  if (documents.length === 0) tell({ severity: "warning", message: `no manifests in ${paths.join(", ")}` });
  const set = withDefinitions(loaded, documents);
  const requests = makeRequests(set, documents, options);
  const faults = definitionFaults(set, requests);
  if (faults.length > 0) throw new DiagnosticError(faults);
  const results = requests.map((request, index) => resultOf(set, request, documents[index]!));
  if (results.some(hasFailed)) process.exitCode = FAILED;
  process.stdout.write(options.output === "report" ? results.map(reportLine).join("") : manifests(results));
}

function resultOf(set: CompiledSet, request: AdmissionRequest, document: SourceDocument): Result {
  const verdict = reviewManifest(set, request, document.value);
  const { generated, warnings, errors } = generateFor(set, request, verdict.allowed ? verdict.object : null);
  return {
    document,
    request,
    generated,
    errors,
    verdict: { ...verdict, warnings: [...verdict.warnings, ...warnings] },
  };
}

function hasFailed({ verdict, errors }: Result): boolean {
  return !verdict.allowed || errors.length > 0;
}

function makeRequests(
  set: CompiledSet,
  documents: readonly SourceDocument[],
  options: ApplyOptions,
): AdmissionRequest[] {
  const { old, operation, namespace, subresource, user } = options;
  const create = ({ value }: SourceDocument): AdmissionRequest => requestFor(set, value, { namespace, subresource });
  const stored = old === undefined ? undefined : reading(() => readDocuments([old]));
  const oldObjects = stored && new Map(mapAll(stored, (document) => [identity(create(document)), document.value]));
  return mapAll(documents, (document) => {
    const oldObject = oldObjects?.get(identity(create(document)));
    if (oldObjects && oldObject === undefined) {
      throw new DiagnosticError([{ severity: "error", message: `${old} has no ${identity(create(document))}` }]);
    }
    return requestFor(set, document.value, { operation, namespace, oldObject, subresource, user });
  });
}

/** Maps every document, or throws the faults of all of them with their places. */
function mapAll<T>(documents: readonly SourceDocument[], step: (document: SourceDocument) => T): T[] {
  const faults: Diagnostic[] = [];
  const results = documents.flatMap((document) => {
    try {
      return [step(document)];
    } catch (error) {
      if (!(error instanceof DiagnosticError)) throw error;
      faults.push(...error.diagnostics.map((diagnostic) => locateIn(document, diagnostic)));
      return [];
    }
  });
  if (faults.length > 0) throw new UnreadableError(faults);
  return results;
}

/** Such as `Deployment.apps shop/cart`. */
function identity({ kind, namespace, name }: AdmissionRequest): string {
  const parts = [[kind.kind, kind.group].filter(Boolean).join("."), [namespace, name].filter(Boolean).join("/")];
  return parts.filter(Boolean).join(" ");
}

function reportLine({ verdict, generated, errors }: Result): string {
  const { allowed, message = "", warnings, patch, object } = verdict;
  return `${printJson({ allowed, message, warnings: [...warnings, ...errors], patch, object, generated: [...generated] })}\n`;
}

/** Nothing if any has failed, so that a pipe into `kubectl apply` does not apply a part. */
function manifests(results: readonly Result[]): string {
  for (const { document, request, verdict, errors } of results) {
    const place = document.locate?.({ path: [] });
    const about = { subject: identity(request), location: place && { ...place, text: "" } };
    for (const message of verdict.warnings) tell({ ...about, severity: "warning", message });
    for (const message of errors) tell({ ...about, severity: "error", message });
    if (!verdict.allowed) tell({ ...about, severity: "error", message: `denied: ${verdict.message}` });
  }
  if (results.some(hasFailed)) return "";
  // A deletion has no new object.
  return results
    .flatMap(({ document, verdict, generated }) => [verdict.object ?? document.value, ...generated])
    .map((object) => printYaml(object))
    .join("---\n");
}

function tell(diagnostic: Diagnostic): void {
  process.stderr.write(`${formatDiagnostic(diagnostic)}\n`);
}
