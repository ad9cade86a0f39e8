import { setTimeout as sleep } from "node:timers/promises";
import { metadataOf, textOf } from "../../admission/index.js";
import { isObject, printJson, type Json, type JsonObject } from "../../json/index.js";
import { diff, merge } from "../../patch/index.js";
import type { KindInfo } from "../../schema/index.js";
import { APPLY_PATCH, MERGE_PATCH, type CallOptions, type Client } from "../client.js";
import { hasStatus } from "../refusal.js";
import { pathOf } from "../resource.js";
import { NAME } from "../webhooks.js";
import type { Owned, OwnedObjects } from "./owned.js";
import { digest, GENERATED_LABEL, RECORD_ANNOTATION } from "./record.js";

export type Action = "created" | "updated" | "deleted";

const WRITES_A_SECOND = 1000;

/** No stored object has this version, so an apply that names it can only create. */
const NO_VERSION = "1";

function pathTo(kind: KindInfo, object: JsonObject): string {
  const { namespace, name } = metadataOf(object);
  return pathOf(kind, textOf(namespace) || undefined, textOf(name));
}

function withMetadata(object: JsonObject, more: JsonObject): JsonObject {
  return { ...object, metadata: { ...metadataOf(object), ...more } };
}

/** How the stored object falls short of what is wanted, allowing for defaults. What others have added does not count. */
function shortfall(kind: KindInfo, stored: JsonObject, object: JsonObject): string {
  const { status, ...wanted } = object;
  try {
    const patch = diff(stored, merge(stored, wanted, kind.schema));
    return patch.length === 0 ? "" : digest(printJson(patch));
  } catch {
    return `version ${textOf(metadataOf(stored).resourceVersion)}`;
  }
}

/** The calls that change generated objects. Each names the object's uid or version, so it never lands on another's. */
export class Writer {
  /** By key, what still differed just after our apply, because a webhook changes the object. Applying again is no use. */
  private readonly accepted = new Map<string, string>();
  private nextWrite = 0;

  constructor(
    private readonly client: Client,
    private readonly owned: OwnedObjects,
    private readonly signal: AbortSignal,
    private readonly onWrite: (action: Action) => void,
  ) {}

  read(kind: KindInfo, object: JsonObject): Promise<JsonObject | undefined> {
    return this.client.find(pathTo(kind, object), { signal: this.signal });
  }

  /** False if there is an object of that name already. */
  async create(kind: KindInfo, key: string, object: JsonObject): Promise<boolean> {
    try {
      await this.apply(kind, key, object, { resourceVersion: NO_VERSION }, "created");
      return true;
    } catch (error) {
      if (hasStatus(error, 409)) return false;
      throw error;
    }
  }

  /** Applies the object unless it is in step already, and tells whether it did. */
  async update({ kind, object: stored, provenance }: Owned, object: JsonObject, hash: string): Promise<boolean> {
    const differs = shortfall(kind, stored, object);
    if (provenance.hash === hash && (differs === "" || differs === this.accepted.get(provenance.target))) return false;
    await this.apply(kind, provenance.target, object, { uid: metadataOf(stored).uid! }, "updated");
    return true;
  }

  /** For an object that is otherwise left alone: only what decides its deletion is brought up to date. */
  async remark(
    { kind, object: stored, provenance }: Owned,
    object: JsonObject,
    triggerUid: Json | undefined,
  ): Promise<void> {
    const { uid, resourceVersion, ownerReferences: present } = metadataOf(stored);
    const { annotations, ownerReferences: wanted } = metadataOf(object);
    const owners = (list: Json | undefined, ours: boolean): Json[] =>
      (Array.isArray(list) ? list : []).filter((owner) => (isObject(owner) && owner.uid === triggerUid) === ours);
    const metadata = {
      uid,
      resourceVersion,
      labels: { [GENERATED_LABEL]: "true" },
      annotations: { [RECORD_ANNOTATION]: (annotations as JsonObject)[RECORD_ANNOTATION] },
      ownerReferences: [...owners(present, false), ...owners(wanted, true)],
    };
    const options = { body: { metadata }, contentType: MERGE_PATCH, query: { fieldManager: NAME } };
    await this.owned.write(kind, provenance.target, () => this.send("PATCH", pathTo(kind, stored), options, "updated"));
  }

  async delete({ kind, object, provenance }: Owned): Promise<void> {
    const body = { preconditions: { uid: metadataOf(object).uid }, propagationPolicy: "Background" };
    try {
      await this.send("DELETE", pathTo(kind, object), { body }, "deleted");
    } catch (error) {
      if (!hasStatus(error, 404, 409)) throw error;
    }
    this.accepted.delete(provenance.target);
    this.owned.forget(provenance.target);
  }

  private async apply(
    kind: KindInfo,
    key: string,
    object: JsonObject,
    precondition: JsonObject,
    action: Action,
  ): Promise<void> {
    const options = {
      body: withMetadata(object, precondition),
      contentType: APPLY_PATCH,
      query: { fieldManager: NAME, force: "true" },
    };
    const stored = await this.owned.write(kind, key, () => this.send("PATCH", pathTo(kind, object), options, action));
    const differs = shortfall(kind, stored, object);
    if (differs === "") this.accepted.delete(key);
    else this.accepted.set(key, differs);
  }

  private async send(method: string, path: string, options: CallOptions, action: Action): Promise<JsonObject> {
    // Up to a second's worth may go at once.
    this.nextWrite = Math.max(this.nextWrite, Date.now() - 1000) + 1000 / WRITES_A_SECOND;
    if (this.nextWrite > Date.now()) await sleep(this.nextWrite - Date.now());
    const answer = await this.client.call(method, path, { ...options, signal: this.signal });
    this.onWrite(action);
    return answer;
  }
}
