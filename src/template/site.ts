import { Failure } from "../cel/internal.js";
import { formatPath, locateIn, type Diagnostic, type Path, type SourceDocument } from "../json/index.js";

/** The document that something was written in. */
export interface Origin {
  readonly document: SourceDocument;
  /** Such as `fragment 'sized'`. The template that a caller compiled itself needs none. */
  readonly subject?: string;
}

/** Where a string was written. */
export interface Site {
  readonly origin: Origin;
  readonly path: Path;
  /** The string is a key, not a value. */
  readonly key?: boolean;
  readonly text: string;
  /** Where in the string its CEL starts. */
  readonly start?: number;
}

function unlocated({ origin, path, key, text, start = 0 }: Site, offset: number, message: string): Diagnostic {
  return { severity: "error", message, subject: origin.subject, path, key, expression: text, offset: start + offset };
}

/** An error at an offset into the site's CEL. */
export function diagnosticAt(site: Site, offset: number, message: string): Diagnostic {
  return locateIn(site.origin.document, unlocated(site, offset, message));
}

/** A failure that has left an expression. It remembers each expression that it passes on its way out. */
export class SitedFailure extends Failure {
  constructor(
    readonly inner: Failure,
    readonly site: Site,
  ) {
    super(inner.message, inner.code);
    this.cause = inner.cause;
  }

  /** The caret is where it arose, and the message tells the way there. Finding lines in a file takes time. */
  toDiagnostic(locate: boolean): Diagnostic {
    const callers: Site[] = [];
    let { inner, site } = this as SitedFailure;
    while (inner instanceof SitedFailure) {
      callers.unshift(site);
      ({ inner, site } = inner);
    }
    const chain = callers.map(({ origin, path }) => [origin.subject, formatPath(path)].filter(Boolean).join(" at "));
    const trail = chain.map((caller) => `reached from ${caller || "the top"}`).join(", ");
    const message = trail === "" ? inner.message : `${inner.message} (${trail})`;
    return (locate ? diagnosticAt : unlocated)(site, inner.offset ?? 0, message);
  }
}

export function sited(error: unknown, site: Site): unknown {
  return error instanceof Failure ? new SitedFailure(error, site) : error;
}
