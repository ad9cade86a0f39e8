import { ApiError, missingPermission, withoutValues } from "../refusal.js";
import type { State } from "../status.js";
import type { Job } from "./record.js";

/** From the most telling to the least. */
const REASONS = ["Forbidden", "Conflict", "Loop", "Failed"] as const;

export interface Problem {
  readonly reason: (typeof REASONS)[number];
  readonly message: string;
  /** The other template that claims the same object. Its status tells of it too. */
  readonly rival?: { readonly template: string; readonly message: string };
}

/** What came of one job. */
export interface Result {
  readonly job: Job;
  /** How many resources are as the template wants them, or in `Audit` mode would be generated. */
  readonly count: number;
  readonly problems: readonly Problem[];
}

const MAX_LISTED = 5;

/** `secret` says that the object may hold a Secret's values. */
export function problemOf(what: string, error: unknown, secret: boolean): Problem {
  const denied = missingPermission(error);
  if (denied !== undefined) return { reason: "Forbidden", message: `${what}: ${denied}` };
  const { message } = secret && error instanceof ApiError ? withoutValues(error) : (error as Error);
  return { reason: "Failed", message: `${what}: ${message.slice(0, 500)}` };
}

/** The `Generated` condition. It holds nothing that changes by itself, so that it is not written again and again. */
export function generatedState(results: readonly Result[], others: readonly Problem[], audit: boolean): State {
  const count = results.reduce((sum, result) => sum + result.count, 0);
  const sources = results.filter((result) => result.count > 0).length;
  const summary = `${count} resource(s) from ${sources} object(s)${audit ? " would be generated" : ""}.`;
  const problems = [...others, ...results.flatMap((result) => result.problems)];
  const reason = REASONS.find((each) => problems.some((problem) => problem.reason === each));
  if (reason === undefined)
    return { type: "Generated", status: "True", reason: audit ? "Audited" : "InSync", message: summary };
  const listed = REASONS.flatMap((each) =>
    problems
      .filter((problem) => problem.reason === each)
      .map(({ message }) => message)
      .sort(),
  );
  const message = [`${summary} ${problems.length} problem(s):`, ...listed.slice(0, MAX_LISTED)].join("\n");
  return { type: "Generated", status: "False", reason, message: message.slice(0, 4096).toWellFormed() };
}
