import { Failure } from "../../cel/internal.js";
import { formatDiagnostic, formatPath, type Diagnostic } from "../../json/index.js";
import { SitedFailure } from "../../template/index.js";
import type { TemplateUnit } from "../compile/units.js";
import type { Review } from "./context.js";

/** Whether the template may have a Secret's values in hand. */
export function handlesSecrets({ request }: Pick<Review, "request">, { spec }: TemplateUnit): boolean {
  return (
    (request.resource.group === "" && request.resource.resource === "secrets") || spec.paramKind?.kind === "Secret"
  );
}

/** The words of a failure before any data, which comes after a colon or in quotes. */
function withoutData(failure: Failure): Failure {
  if (failure instanceof SitedFailure) return new SitedFailure(withoutData(failure.inner), failure.site);
  const words = failure.cause === undefined ? failure.message.split(/[:'"`\d]/, 1)[0]!.trim() : "";
  return new Failure(`${words || "it failed"} (details are withheld for a Secret)`, failure.code).at(
    failure.offset ?? 0,
  );
}

export interface Explanation {
  /** One line. */
  readonly summary: string;
  /** With the expression and a caret, where there is one. */
  readonly details: string;
}

/** Leaves out the file, which means nothing to whoever made the request, and the template's name, which is said. */
export function explainDiagnostic(unit: TemplateUnit, diagnostic: Diagnostic): Explanation {
  const { subject, path = [], message, expression, offset } = diagnostic;
  const summary = [subject === unit.subject ? "" : subject, formatPath(path), message].filter(Boolean).join(": ");
  const excerpt = formatDiagnostic({ severity: "error", message: "", expression, offset }).slice("error".length);
  return { summary, details: summary + excerpt };
}

/** Whatever a template threw. A fault of ours follows the failure policy too, as the template's own do. */
export function explain(
  review: Review,
  unit: TemplateUnit,
  error: unknown,
  secret: boolean = handlesSecrets(review, unit),
): Explanation {
  if (!(error instanceof Failure || error instanceof Error)) throw error;
  const thrown = error instanceof Failure ? error : new Failure(`internal error: ${error.message}`);
  const failure = secret ? withoutData(thrown) : thrown;
  if (failure instanceof SitedFailure) return explainDiagnostic(unit, failure.toDiagnostic(false));
  return { summary: failure.message, details: failure.message };
}
