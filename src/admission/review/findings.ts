import type { Validation } from "../../api/index.js";
import { printJson, type Json, type JsonObject } from "../../json/index.js";
import type { PatchOperation } from "../../patch/index.js";
import type { TemplateUnit } from "../compile/units.js";
import type { Verdict } from "./verdict.js";

export type Reason = NonNullable<Validation["reason"]>;

export const STATUS_CODES: Record<Reason, number> = {
  Invalid: 422,
  Forbidden: 403,
  Unauthorized: 401,
  RequestEntityTooLarge: 413,
};

/** The API server passes on 4,096 characters of warnings in all, so more is never seen. */
const MAX_WARNING_LENGTH = 1024;
export const MAX_WARNINGS = 64;
/** As for Kubernetes' own policies. */
const MAX_ANNOTATION_LENGTH = 10 * 1024;
/** The API server sets no bound on a webhook's annotations, and a template may have thousands. */
const MAX_ALL_ANNOTATIONS_LENGTH = 1024 * 1024;
const MAX_LISTED = 50;
/** The API server puts the webhook's name before a key, which must then be a label's name. */
const MAX_KEY_LENGTH = 63;

function shortened(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

/** The API server drops a warning that has a control character. */
export function warningLine(text: string): string {
  return shortened(text, MAX_WARNING_LENGTH).replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ");
}

/** FNV-1a, to keep keys apart that are cut to the same text. */
function hash(text: string): string {
  let sum = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) sum = Math.imul(sum ^ text.charCodeAt(i), 0x01000193);
  return (sum >>> 0).toString(16).padStart(8, "0");
}

function annotationKey({ id }: TemplateUnit, key: string): string {
  // No resource's name has an underscore, so a tenant cannot write another template's key.
  const whole = `${id.replace("/", "__")}_${key}`;
  const usable = whole.length <= MAX_KEY_LENGTH && whole !== "validation_failure";
  return usable ? whole : `${whole.slice(0, MAX_KEY_LENGTH - 9)}_${hash(whole)}`;
}

/** What a review has to say so far. */
export class Findings {
  private denial: { readonly message: string; readonly reason: Reason } | undefined = undefined;
  private readonly warnings: string[] = [];
  private annotations: Map<string, Set<string>> | undefined = undefined;
  private annotatedLength = 0;
  private lists: Map<string, Set<string>> | undefined = undefined;

  get denied(): boolean {
    return this.denial !== undefined;
  }

  /** The first denial is the one that is told. */
  deny({ subject }: TemplateUnit, message: string, reason: Reason = "Invalid"): void {
    this.denial ??= { message: `${subject} denied request: ${message}`, reason };
  }

  warn({ subject }: TemplateUnit, message: string): void {
    const warning = warningLine(`${subject}: ${message}`);
    if (this.warnings.length < MAX_WARNINGS && !this.warnings.includes(warning)) this.warnings.push(warning);
  }

  /** A template that runs for several params may give several values. */
  annotate(unit: TemplateUnit, key: string, value: string): void {
    const name = annotationKey(unit, key);
    this.annotations ??= new Map();
    const [values, text] = [this.annotations.get(name) ?? new Set<string>(), shortened(value, MAX_ANNOTATION_LENGTH)];
    if (values.has(text) || this.annotatedLength + text.length > MAX_ALL_ANNOTATIONS_LENGTH) return;
    this.annotatedLength += text.length;
    this.annotations.set(name, values.add(text));
  }

  /** Adds to an audit annotation that is a JSON list, shared by all templates. */
  list(key: string, { id }: TemplateUnit, message: string, details?: JsonObject): void {
    this.lists ??= new Map();
    // A set, because a template that was suspended says everything again.
    const entries = this.lists.get(key) ?? new Set<string>();
    if (entries.size < MAX_LISTED)
      entries.add(printJson({ template: id, message: shortened(message, MAX_WARNING_LENGTH), ...details }));
    this.lists.set(key, entries);
  }

  toVerdict(object: Json, patch: PatchOperation[]): Verdict {
    const { denial, warnings } = this;
    const auditAnnotations: Record<string, string> = {};
    for (const [key, values] of this.annotations ?? []) auditAnnotations[key] = [...values].join(", ");
    for (const [key, entries] of this.lists ?? []) auditAnnotations[key] = `[${[...entries].join(",")}]`;
    if (denial === undefined) return { allowed: true, warnings, auditAnnotations, patch, object };
    return { allowed: false, ...denial, code: STATUS_CODES[denial.reason], warnings, auditAnnotations, patch, object };
  }
}
