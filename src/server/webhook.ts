import type { Express, Request, Response } from "express";
import { dispatch, toAdmissionResponse, type CompiledSet } from "../admission/index.js";
import { readAdmissionReview, type AdmissionRequest, type AdmissionReview } from "../api/index.js";
import { DiagnosticError, parseJson } from "../json/index.js";
import { createApp, HttpError, readBody, send, sendText } from "./http.js";
import { describeCrash, throttle, type Logger } from "./log.js";
import type { Metrics, Outcome, Phase } from "./metrics.js";
import { Turns } from "./turns.js";

/** Where templates come from. */
export interface TemplateSource {
  /** The set in use, or nothing until the source is complete: a partial set would let requests through unchanged. */
  current(): CompiledSet | undefined;
}

/** The longest `timeoutSeconds` that a webhook configuration may have. */
const MAX_TIMEOUT_SECONDS = 30;

/** The routes that the API server calls. */
export function webhookApp(source: TemplateSource, metrics: Metrics, log: Logger): Express {
  const complain = throttle(log);
  const turns = new Turns();

  async function answer(phase: Phase, body: string, deadline: number): Promise<[reply: string, Outcome]> {
    const { apiVersion, kind, request } = readReview(body);
    const set = source.current();
    if (set === undefined) throw new HttpError(503, "the templates are not loaded yet");
    metrics.track(set);
    const verdict = await dispatch(set, request, [phase], {
      deadline,
      observe(template, result, seconds): void {
        metrics.observeTemplate(template, result, seconds);
        // The cause goes only to the requester, because it may quote the object.
        if (result === "error") complain("warn", { template, ...identify(request) }, "template failed");
      },
    });
    const reply = JSON.stringify({ apiVersion, kind, response: toAdmissionResponse(request, verdict) });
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
  for (const phase of ["mutate", "validate"] as const) {
    app
      .route(`/${phase}`)
      .post(async (request, response) => {
        const start = performance.now();
        let outcome: Outcome;
        try {
          const body = await readBody(request);
          const [reply, answered] = await turns.run(() => answer(phase, body, start + patienceMs(request.url)));
          send(response, 200, "application/json", reply);
          outcome = answered;
        } catch (error) {
          outcome = refuse(phase, error, request, response);
        }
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

function readReview(body: string): AdmissionReview {
  try {
    return readAdmissionReview(parseJson(body));
  } catch (error) {
    if (!(error instanceof DiagnosticError)) throw error;
    throw new HttpError(400, `the body is not an AdmissionReview: ${error.message}`);
  }
}

function identify({ uid, operation, kind, namespace, name }: AdmissionRequest): object {
  const clip = (text?: string): string | undefined => text?.slice(0, 253);
  return { uid: clip(uid), operation, kind: clip(kind.kind), namespace: clip(namespace), name: clip(name) };
}
