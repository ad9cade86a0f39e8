import type { IncomingHttpHeaders } from "node:http";

/** The API server said no. */
export class ApiError extends Error {
  override readonly name = "ApiError";

  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A proxy may answer with a whole page. */
const MAX_MESSAGE_LENGTH = 4096;

/** The authorizer's words, without the name and the namespace. Admission refuses with 403 too, in words of its own. */
const DENIED = /^\S+(?: "[^"]*")? is forbidden: (User "[^"]*" cannot \w+ resource "[^"]*" in API group "[^"]*")/;

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

function messageIn(headers: IncomingHttpHeaders, text: string): unknown {
  if (!headers["content-type"]?.includes("json")) return text.trim();
  try {
    return (JSON.parse(text) as { message?: unknown }).message;
  } catch {
    return undefined;
  }
}

/** The status counts even if the body is no `Status`. */
export function readRefusal(status: number, headers: IncomingHttpHeaders, text: string): ApiError {
  const message = messageIn(headers, text);
  const said = typeof message === "string" ? message.slice(0, MAX_MESSAGE_LENGTH).toWellFormed() : "";
  return new ApiError(status, said || `the API server answered ${status}`);
}

/** The permission that is missing, if that is why the API server said no. */
export function missingPermission(error: unknown): string | undefined {
  return hasStatus(error, 403) ? DENIED.exec((error as Error).message)?.[1] : undefined;
}

/** The API server and its webhooks quote the values that they refuse, so only this much is safe for a Secret. */
export function withoutValues(error: ApiError): ApiError {
  const denied = missingPermission(error);
  return new ApiError(error.status, denied ? `it is forbidden: ${denied}` : `the API server answered ${error.status}`);
}
