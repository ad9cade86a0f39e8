import type { Express, Request, Response } from "express";
import { dispatch, parseRangePath, toAdmissionResponse } from "../admission/index.js";
import type { CompiledSet, LiveLookup, TemplateRange, Verdict } from "../admission/index.js";
import { readAdmissionReview } from "../api/index.js";
import type { AdmissionRequest, AdmissionResponse, AdmissionReview } from "../api/index.js";
import { DiagnosticError, parseJson } from "../json/index.js";
import { createApp, HttpError, send, sendText } from "./http.js";
import { Arrival, Intake } from "./intake.js";
import { describeCrash, throttle, type Logger } from "./log.js";
import type { Metrics, Outcome, Phase } from "./metrics.js";
import { Pauses } from "./pauses.js";

/** Where templates come from. */
export interface TemplateSource {
  /** The set in use, or nothing until the source is complete: a partial set would let requests through unchanged. */
  current(): CompiledSet | undefined;
  /** What only a cluster can tell a review. */
  live?(deadline: number): LiveLookup;
  /** The verdict on a change to one of our own resources. */
  judge?(request: AdmissionRequest, deadline: number): Promise<Verdict>;
}

/** The longest `timeoutSeconds` that a webhook configuration may have. */
const MAX_TIMEOUT_SECONDS = 30;

/** A body of 7 MiB can hold millions, which would not fit into the heap. */
const BODY_LIMITS = { maxContainers: 500_000 };

/** The routes that the API server calls. */
export function webhookApp(source: TemplateSource, metrics: Metrics, log: Logger): Express {
  const complain = throttle(log);
  const pauses = new Pauses(() => metrics.observeShed("overload"));
  const intake = new Intake((reason) => metrics.observeShed(reason));

  function decide(
    phase: Phase,
    range: TemplateRange | undefined,
    request: AdmissionRequest,
    deadline: number,
    bodyBytes: number,
  ): Verdict | Promise<Verdict> {
    const set = source.current();
    if (set === undefined) throw new HttpError(503, "the templates are not loaded yet");
    if (phase === "resources") return source.judge!(request, deadline);
    metrics.track(set);
    const observe = (template: string, result: string, seconds: number): void => {
      metrics.observeTemplate(template, result, seconds);
      // The cause goes only to the requester, because it may quote the object.
      if (result === "error") complain("warn", { template, ...identify(request) }, "template failed");
    };
    const pause = (busyMs: number): Promise<void> => pauses.wait(deadline, busyMs, bodyBytes);
    return dispatch(set, request, [phase], { deadline, range, observe, pause }, source.live?.(deadline));
  }

  async function answer(
    phase: Phase,
    range: TemplateRange | undefined,
    body: string,
    deadline: number,
  ): Promise<[reply: string, Outcome]> {
    const { apiVersion, request } = readReview(body);
    const decided = decide(phase, range, request, deadline, body.length);
    const verdict = decided instanceof Promise ? await decided : decided;
    const reply = printReply(apiVersion, toAdmissionResponse(request, verdict));
    const outcome = !verdict.allowed ? "denied" : verdict.patch.length > 0 ? "patched" : "allowed";
    if (log.isLevelEnabled("debug")) log.debug({ phase, outcome, ...identify(request) }, "reviewed");
    return [reply, outcome];
  }

  /** On any status but 200 the API server follows the webhook's failure policy. */
  function refuse(phase: Phase, error: unknown, request: Request, response: Response): Outcome {
    if (error instanceof HttpError) {
      complain("warn", { phase, status: error.status, client: request.socket.remoteAddress }, "request refused");
      sendText(response, error.status, error.message);
      return error.status < 500 ? "invalid" : "error";
    }
    complain("error", { phase, error: describeCrash(error) }, "internal error");
    sendText(response, 500, "internal error; see Celgraft's log");
    return "error";
  }

  const app = createApp();
  const phases: Phase[] = source.judge ? ["mutate", "validate", "resources"] : ["mutate", "validate"];
  for (const phase of phases) {
    app
      // Without a parameter, which express would decode, printing a stack trace for each bad escape.
      .route(new RegExp(`^/${phase}(?:/|$)`))
      .post(async (request, response) => {
        const start = performance.now();
        let outcome: Outcome;
        let arrival: Arrival<[reply: string, Outcome]> | undefined;
        try {
          const range = rangeIn(request.path.slice(phase.length + 1));
          arrival = new Arrival(intake, request, (body) => answer(phase, range, body, start + patienceMs(request.url)));
          const [reply, answered] = await arrival.result();
          send(response, 200, "application/json", reply);
          intake.holdAnswer(response, reply.length);
          outcome = answered;
        } catch (error) {
          outcome = refuse(phase, error, request, response);
        }
        arrival?.release();
        metrics.observeReview(phase, outcome, (performance.now() - start) / 1000);
      })
      .all((_request, response) => sendText(response.setHeader("Allow", "POST"), 405, "POST an AdmissionReview here"));
  }
  return app.use((_request, response) => sendText(response, 404, "not found: the paths are /mutate and /validate"));
}

/** Most of the time that the API server says it will wait, so that an answer which names the slow template reaches it. */
function patienceMs(url: string): number {
  const seconds = Number(/[?&]timeout=(\d+)s(?:&|$)/.exec(url)?.[1] ?? MAX_TIMEOUT_SECONDS);
  return Math.min(seconds, MAX_TIMEOUT_SECONDS) * 900;
}

function rangeIn(path: string): TemplateRange | undefined {
  const range = parseRangePath(path);
  if (range === undefined && path.length > 1)
    throw new HttpError(404, "not found: the path names no range of templates");
  return range;
}

function readReview(body: string): AdmissionReview {
  try {
    return readAdmissionReview(parseJson(body, BODY_LIMITS));
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    throw new HttpError(400, `the body is not an AdmissionReview: ${error.message}`);
  }
}

/** The patch is most of a reply, and base64 has nothing to escape. */
function printReply(apiVersion: string, response: AdmissionResponse): string {
  const text = JSON.stringify({ apiVersion, kind: "AdmissionReview", response: { ...response, patch: undefined } });
  return response.patch === undefined ? text : `${text.slice(0, -"}}".length)},"patch":"${response.patch}"}}`;
}

function identify({ uid, operation, kind, namespace, name }: AdmissionRequest): object {
  const clip = (text?: string): string | undefined => text?.slice(0, 253);
  return { uid: clip(uid), operation, kind: clip(kind.kind), namespace: clip(namespace), name: clip(name) };
}
