import { DiagnosticError, type Diagnostic } from "../../src/json/index.js";
import type { Language } from "./inputs.js";

export interface Finding {
  /** Findings of one kind are taken for the same fault. */
  readonly kind: string;
  readonly input: string;
  readonly detail?: string;
}

export interface Target extends Language {
  /** Says whether the text was accepted. Whatever it throws is a finding. */
  readonly check: (text: string) => boolean;
  /** Compares a batch with Kubernetes. */
  readonly compare?: (texts: readonly string[], celref: string) => Finding[];
}

export function ensure(holds: boolean, otherwise: string): asserts holds {
  if (!holds) throw new Error(otherwise);
}

export function ensureInside(text: string, { offset, location }: Pick<Diagnostic, "offset" | "location">): void {
  if (location === undefined) {
    ensure(offset !== undefined && offset >= 0 && offset <= text.length, "an error has no place in the text");
    return;
  }
  const line = text.split("\n")[location.line - 1];
  const inside = line !== undefined && location.column >= 1 && location.column <= Array.from(line).length + 1;
  ensure(inside, "a line or column lies outside the text");
}

/** The result, or our own error once its places are checked. */
export function attempt<T>(text: string, read: () => T): T | DiagnosticError {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    ensure(error.diagnostics.length > 0, "an error says nothing");
    for (const diagnostic of error.diagnostics) ensureInside(text, diagnostic);
    return error;
  }
}
