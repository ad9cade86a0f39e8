import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { isObject, MAX_DEPTH, parseJson, printJson, type Json, type JsonObject } from "../json/index.js";
import type { Credentials } from "./credentials.js";
import { hasStatus, readRefusal, withoutValues } from "./refusal.js";
import { pause } from "./retry.js";

export interface CallOptions {
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: object;
  readonly contentType?: string;
  readonly accept?: string;
  /** How long the server may be silent; 30 seconds by default. */
  readonly idleMs?: number;
  readonly signal?: AbortSignal;
}

export const MERGE_PATCH = "application/merge-patch+json";
export const APPLY_PATCH = "application/apply-patch+yaml";

/** A service account's token is replaced well within this time of its expiry. */
const CREDENTIALS_MS = 5 * 60_000;

const SECRETS_PATH = /^\/api\/v1\/namespaces\/[^/]+\/secrets(\/|$)/;

/** How often a call that the API server has put off is made again, and the longest wait for that. */
const MAX_RETRIES = 3;
const MAX_RETRY_SECONDS = 32;

/** It sheds load with 429, before it has done anything, and says when to come back. */
function retryAfterMs({ statusCode, headers }: IncomingMessage): number | undefined {
  const seconds = headers["retry-after"] ?? "";
  return statusCode === 429 && /^\d+$/.test(seconds) ? Math.min(Number(seconds), MAX_RETRY_SECONDS) * 1000 : undefined;
}

/** Whoever uses an object refuses one that is too deep. Refusing it here would let one object stop a whole watch. */
const DEEP = { maxDepth: 2 * MAX_DEPTH };

function parseInexactly(text: string): Json {
  try {
    return JSON.parse(text) as Json;
  } catch {
    // The runtime's own message quotes the text, which may be a Secret.
    throw new Error("the API server's answer is not JSON");
  }
}

/** Reads an answer of the API server. Past `DEEP`, exactness gives way to being read at all. */
export function parseAnswer(text: string): JsonObject {
  let value: Json;
  try {
    value = parseJson(text, DEEP);
  } catch (error) {
    if (!(error as Error).message.includes("deep")) throw error;
    value = parseInexactly(text);
  }
  if (!isObject(value)) throw new Error("the API server's answer is not an object");
  return value;
}

/**
 * Calls the API server. The Kubernetes client's own calls and watches round integers past 2^53 and open a connection
 * each, so it only reads the kubeconfig.
 */
export class Client {
  private readonly agents = {
    "http:": new http.Agent({ keepAlive: true }),
    "https:": new https.Agent({ keepAlive: true }),
  };
  private readonly closing = new AbortController();
  private loadedAt = Date.now();
  private reloading: Promise<void> | undefined;

  constructor(
    private credentials: Credentials,
    private readonly reload?: () => Promise<Credentials>,
  ) {}

  /** It throws `ApiError` for a refusal. */
  async call(method: string, path: string, options: CallOptions = {}): Promise<JsonObject> {
    return parseAnswer(await textOf(await this.open(method, path, options)));
  }

  /** `undefined` if there is no such object. */
  async find(path: string, options?: CallOptions): Promise<JsonObject | undefined> {
    try {
      return await this.call("GET", path, options);
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  /** A successful response, before its body is read. */
  async open(method: string, path: string, options: CallOptions): Promise<IncomingMessage> {
    if (Date.now() - this.loadedAt > CREDENTIALS_MS) void this.refresh();
    let response = await this.send(method, path, options);
    if (response.statusCode === 401 && Date.now() - this.loadedAt > 5000) {
      response.resume();
      await this.refresh();
      response = await this.send(method, path, options);
    }
    for (let retries = 0; retries < MAX_RETRIES; retries++) {
      const wait = retryAfterMs(response);
      if (wait === undefined) break;
      response.resume();
      await pause(wait, options.signal ?? this.closing.signal);
      this.closing.signal.throwIfAborted();
      response = await this.send(method, path, options);
    }
    const status = response.statusCode ?? 0;
    if (status >= 200 && status < 300) return response;
    const refusal = readRefusal(status, response.headers, await textOf(response));
    throw method !== "GET" && SECRETS_PATH.test(path) ? withoutValues(refusal) : refusal;
  }

  close(): void {
    this.closing.abort();
    for (const agent of Object.values(this.agents)) agent.destroy();
  }

  /** If it fails, the old credentials serve until the next try. */
  private refresh(): Promise<void> {
    const load = async (): Promise<void> => {
      this.credentials = (await this.reload?.().catch(() => undefined)) ?? this.credentials;
      this.loadedAt = Date.now();
      this.reloading = undefined;
    };
    return (this.reloading ??= load());
  }

  private async send(method: string, path: string, options: CallOptions): Promise<IncomingMessage> {
    const {
      query = {},
      body,
      contentType = "application/json",
      accept = "application/json",
      idleMs = 30_000,
      signal,
    } = options;
    const { server, headers, tls } = this.credentials;
    const url = new URL(server.replace(/\/$/, "") + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
    const bytes = body && Buffer.from(printJson(body as Json));
    // Node gives the body of a DELETE no length by itself, and the server would read it as the next request.
    const described = bytes && { "content-type": contentType, "content-length": bytes.length };
    const secure = url.protocol === "https:";
    const request = (secure ? https : http).request(url, {
      ...tls,
      method,
      signal,
      agent: this.agents[secure ? "https:" : "http:"],
      timeout: idleMs,
      headers: { ...headers, accept, "user-agent": "celgraft", ...described },
    });
    let response: IncomingMessage | undefined;
    request.on("timeout", () => (response ?? request).destroy(new Error("the API server went silent")));
    request.on("error", () => undefined).end(bytes);
    try {
      [response] = (await once(request, "response")) as [IncomingMessage];
      return response;
    } catch (error) {
      // The server closed an idle connection just as it was taken up again, so the request was never read.
      if (request.reusedSocket && (error as NodeJS.ErrnoException).code === "ECONNRESET")
        return this.send(method, path, options);
      throw error;
    }
  }
}

async function textOf(response: IncomingMessage): Promise<string> {
  return Buffer.concat(await response.toArray()).toString();
}
