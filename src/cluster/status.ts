import { metadataOf, type CompiledSet, type ResourceReport, type Unit } from "../admission/index.js";
import { API_VERSION, KINDS, type Condition, type ResourceStatus } from "../api/index.js";
import { formatDiagnostic, jsonEquals, type Json, type JsonObject } from "../json/index.js";
import { MERGE_PATCH, type Client } from "./client.js";
import { hasStatus } from "./refusal.js";
import { inParallel } from "./parallel.js";
import { core, pathOf } from "./resource.js";
import { ourResource, type ClusterSource } from "./source.js";
import { NAME } from "./webhooks.js";

export type State = Pick<Condition, "type" | "status" | "reason" | "message">;

const MAX_MESSAGE_LENGTH = 4096;
/** The limit for a note in events.k8s.io, where these Events are served too. */
const MAX_EVENT_BYTES = 1024;
const WRITERS = 8;

function readiness({ diagnostics, fault }: ResourceReport, refusal: string | undefined): State {
  const message = [refusal, ...diagnostics.map((each) => formatDiagnostic({ ...each, subject: undefined }))]
    .filter(Boolean)
    .join("\n");
  const wrong = diagnostics.some(({ severity }) => severity === "error");
  const reason = wrong ? "Invalid" : refusal ? "CannotRead" : fault ? "Waiting" : "Compiled";
  return {
    type: "Ready",
    status: reason === "Compiled" ? "True" : "False",
    reason,
    message: message.slice(0, MAX_MESSAGE_LENGTH).toWellFormed(),
  };
}

function firstBytes(text: string, count: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(count)).read);
}

function now(): string {
  return new Date().toISOString().replace(/\.\d+Z$/, "Z");
}

/** Writes each resource's conditions, and an Event when one changes. Nothing is written while nothing changes. */
export class StatusWriter {
  /** By uid, what the watch may not have brought back yet. */
  private written = new Map<Json | undefined, { over: JsonObject; status: ResourceStatus }>();

  constructor(
    private readonly client: Client,
    private readonly source: ClusterSource,
  ) {}

  /** A template is ready only once the API server calls us for it; `unregistered` says why it does not. */
  async write(
    set: CompiledSet,
    unregistered: string | undefined,
    generated: (unit: Unit) => readonly State[] | undefined,
  ): Promise<void> {
    const earlier = this.written;
    this.written = new Map();
    await inParallel(set.resources, WRITERS, async (report) => {
      const { unit } = report;
      const stored = this.source.stored(unit);
      const { uid, generation } = metadataOf(unit.document.value);
      if (stored === undefined || metadataOf(stored).uid !== uid || metadataOf(stored).generation !== generation)
        return;
      const pending = earlier.get(uid);
      const before = pending?.over === stored ? pending.status : ((stored.status ?? {}) as ResourceStatus);
      let ready = readiness(report, this.source.refusalFor(unit));
      const wasReady =
        before.observedGeneration === generation &&
        before.conditions?.some(({ type, status }) => type === "Ready" && status === "True");
      if (unregistered !== undefined && unit.role === "template" && ready.status === "True" && !wasReady) {
        ready = {
          type: "Ready",
          status: "False",
          reason: "NotRegistered",
          message: "The webhook configurations cannot be written yet; see the controller's log.",
        };
      }
      const status = nextStatus(before, ready, generated(unit), generation as number);
      if (!jsonEquals(before as Json, status as Json)) await this.patch(unit, stored, before, status);
      this.written.set(uid, { over: stored, status });
    });
  }

  private async patch(unit: Unit, stored: JsonObject, before: ResourceStatus, status: ResourceStatus): Promise<void> {
    const { resourceVersion } = metadataOf(stored);
    const { plural } = KINDS.find(({ kind }) => kind === unit.kind)!;
    try {
      // So it cannot land on a new resource of the same name; a uid is ignored here. After a conflict the watch
      // brings the newer version, which is then written to.
      const body = { metadata: { resourceVersion }, status };
      await this.client.call("PATCH", pathOf(ourResource(plural), unit.namespace, unit.name, "status"), {
        body,
        contentType: MERGE_PATCH,
      });
    } catch (error) {
      if (hasStatus(error, 404, 409)) return;
      throw error;
    }
    for (const condition of status.conditions ?? []) {
      const old = before.conditions?.find(({ type }) => type === condition.type);
      const same =
        old?.reason === condition.reason && (condition.status === "True" || old.message === condition.message);
      if (!same) await this.record(unit, condition);
    }
  }

  /** An Event that is lost does no harm, as the status says the same. */
  private async record(
    { kind, namespace, name, document }: Unit,
    { type, status, reason, message }: State,
  ): Promise<void> {
    const body = {
      metadata: { generateName: `${name.slice(0, 200).replace(/[.-]+$/, "")}-` },
      involvedObject: { apiVersion: API_VERSION, kind, namespace, name, uid: metadataOf(document.value).uid },
      type: status === "True" ? "Normal" : "Warning",
      reason,
      message: firstBytes(message, MAX_EVENT_BYTES) || type,
      source: { component: NAME },
      firstTimestamp: now(),
      lastTimestamp: now(),
      count: 1,
    };
    await this.client.call("POST", pathOf(core("events"), namespace ?? "default"), { body }).catch(() => undefined);
  }
}

/** Without `others`, the conditions beside `Ready` stay as they are. */
function nextStatus(
  before: ResourceStatus,
  ready: State,
  others: readonly State[] | undefined,
  observedGeneration: number,
): ResourceStatus {
  const { conditions: known = [] } = before;
  const conditions = [ready, ...(others ?? [])].map((state) => {
    const old = known.find(({ type }) => type === state.type);
    return {
      ...state,
      observedGeneration,
      lastTransitionTime: old?.status === state.status ? old.lastTransitionTime : now(),
    };
  });
  return {
    observedGeneration,
    conditions: others ? conditions : [...conditions, ...known.filter(({ type }) => type !== "Ready")],
  };
}
