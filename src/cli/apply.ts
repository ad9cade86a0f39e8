import { asWritten, definitionFaults, generateFor } from "../admission/index.js";
import { requestFor, reviewManifest, withDefinitions, type CompiledSet, type Verdict } from "../admission/index.js";
import type { Account, Explainer } from "../admission/explain/explainer.js";
import type { AdmissionRequest, Operation } from "../api/index.js";
import { documentsIn, readDocuments, readFiles, type ManifestFile } from "../files/index.js";
import { DiagnosticError, locateIn, printJson } from "../json/index.js";
import type { Diagnostic, Json, JsonObject, SourceDocument } from "../json/index.js";
import { diff } from "../patch/index.js";
import { tell } from "./diagnostics.js";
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
  readonly output: "yaml" | "diff" | "report";
  readonly explain?: boolean;
}

interface Result {
  readonly document: SourceDocument;
  readonly request: AdmissionRequest;
  readonly verdict: Pick<Verdict, "allowed" | "message" | "warnings">;
  /** The manifest with what the templates changed. */
  readonly object: Json;
  readonly generated: readonly JsonObject[];
  /** Why a template could not generate. */
  readonly errors: readonly string[];
  readonly explain: Account[] | undefined;
}

export async function apply(paths: readonly string[], options: ApplyOptions): Promise<void> {
  checkStandardInput([...paths, ...options.templates, options.old]);
  if (options.old !== undefined && options.operation !== "UPDATE") {
    throw new CommandError(WRONG_USAGE, `--old goes with --operation UPDATE, not ${options.operation}`);
  }
  const loaded = loadTemplates(options.templates, options.namespace || undefined);
  loaded.diagnostics.forEach(tell);
  if (loaded.templates.length === 0)
    tell({ severity: "warning", message: `no templates in ${options.templates.join(", ")}` });

  const files = reading(() => readFiles(paths));
  const documents = documentsIn(files);
  if (documents.length === 0) tell({ severity: "warning", message: `no manifests in ${paths.join(", ")}` });
  const set = withDefinitions(loaded, documents);
  const requests = makeRequests(set, documents, options);
  const faults = definitionFaults(set, requests);
  if (faults.length > 0) throw new DiagnosticError(faults);
  const explaining = options.explain ? await import("../admission/explain/explainer.js") : undefined;
  const results = requests.map((request, index) =>
    resultOf(set, request, documents[index]!, explaining && new explaining.Explainer(set, request)),
  );
  if (results.some(hasFailed)) process.exitCode = FAILED;
  if (options.output !== "report") results.forEach(tellAbout);
  process.stdout.write(await outputOf(files, results, options.output));
}

function resultOf(set: CompiledSet, request: AdmissionRequest, document: SourceDocument, trace?: Explainer): Result {
  const { allowed, message, ...verdict } = reviewManifest(set, request, document.value, { trace });
  const stored = allowed ? verdict.object : null;
  const { generated, warnings, errors } = generateFor(set, request, stored, trace);
  return {
    document,
    request,
    generated,
    errors,
    // A denial and a deletion have no new object.
    object: stored === null ? document.value : asWritten(document.value, request.object ?? null, stored),
    verdict: { allowed, message, warnings: [...verdict.warnings, ...warnings] },
    explain: trace?.accounts(allowed),
  };
}

async function outputOf(
  files: readonly ManifestFile[],
  results: readonly Result[],
  output: ApplyOptions["output"],
): Promise<string> {
  if (output === "report") return results.map(reportLine).join("");
  const byDocument = new Map(results.map((result) => [result.document, result]));
  const find = (manifest: SourceDocument): Result => byDocument.get(manifest)!;
  if (output === "diff") return (await import("./apply-diff.js")).manifestDiffs(files, find);
  // Nothing if any has failed, so that a pipe into `kubectl apply` does not apply a part.
  return results.some(hasFailed) ? "" : (await import("./apply-output.js")).manifestStream(files, find);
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

function reportLine({ document, verdict, object, generated, errors, explain }: Result): string {
  const { allowed, message = "", warnings } = verdict;
  const patch = diff(document.value, object);
  const report = { allowed, message, warnings: [...warnings, ...errors], patch, object, generated: [...generated] };
  return `${printJson({ ...report, ...(explain && { explain }) })}\n`;
}

function tellAbout({ document, request, verdict, errors, explain }: Result): void {
  const subject = identity(request);
  if (explain) process.stderr.write(`${[subject, ...explain.flatMap(accountLines)].join("\n")}\n`);
  const say = (severity: Diagnostic["severity"], message: string): void => {
    // Finding a place parses the file again.
    const place = document.locate?.({ path: [] });
    tell({ subject, location: place && { ...place, text: "" }, severity, message });
  };
  for (const message of verdict.warnings) say("warning", message);
  for (const message of errors) say("error", message);
  if (!verdict.allowed) say("error", `denied: ${verdict.message}`);
}

function accountLines({ template, stage, events }: Account): string[] {
  const lines = events.map(({ type, message }) => `    ${type}: ${message.replaceAll("\n", "\n      ")}`);
  return [`  ${template} (${stage})`, ...lines];
}
