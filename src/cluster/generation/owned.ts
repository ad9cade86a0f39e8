import { metadataOf, objectKey } from "../../admission/index.js";
import type { JsonObject } from "../../json/index.js";
import type { KindInfo } from "../../schema/index.js";
import { withoutManagedFields, type Watch, type Watches } from "../watch.js";
import { GENERATED_LABEL, jobKey, provenanceOf, resourceName, type Provenance } from "./record.js";

/** An object that we generated, as it is stored now. */
export interface Owned {
  readonly kind: KindInfo;
  readonly object: JsonObject;
  readonly provenance: Provenance;
}

/** Follows what we have generated, in every kind that may hold some. */
export class OwnedObjects {
  /** By resource name. */
  readonly watches = new Map<string, Watch>();
  private readonly byKey = new Map<string, Owned>();
  private readonly byJob = new Map<string, Set<string>>();
  /** The keys that are being written, with what the watch has told of them meanwhile. */
  private readonly writing = new Map<string, (JsonObject | undefined)[]>();
  /** By key, the uid of an object of ours whose marks an edit has removed. */
  private readonly stripped = new Map<string, Owned>();

  constructor(
    private readonly source: Watches,
    private readonly onChange: (key: string, before: Owned | undefined, after: Owned | undefined) => void,
    private readonly onState: () => void,
  ) {}

  /** By resource name. */
  follow(kinds: ReadonlyMap<string, KindInfo>): void {
    for (const [name, watch] of this.watches) {
      if (kinds.get(name)?.version === watch.options.resource.version) continue;
      watch.stop();
      this.watches.delete(name);
      for (const [key, { kind }] of this.byKey) if (resourceName(kind) === name) this.put(key, undefined);
    }
    for (const [name, kind] of kinds) {
      if (this.watches.has(name)) continue;
      const onChange: Watch["options"]["onChange"] = (_key, object, before) =>
        this.observe(kind, objectKey((object ?? before)!), object);
      this.watches.set(
        name,
        this.source.start({ resource: kind, labelSelector: GENERATED_LABEL, onChange, onState: this.onState }),
      );
    }
  }

  get(key: string): Owned | undefined {
    return this.byKey.get(key);
  }

  of(job: string): Owned[] {
    return [...(this.byJob.get(job) ?? [])].map((key) => this.byKey.get(key)!);
  }

  all(): Iterable<Owned> {
    return this.byKey.values();
  }

  /** An object that was read directly, if it is ours. */
  recognize(kind: KindInfo, object: JsonObject): Owned | undefined {
    const former = this.stripped.get(objectKey(object));
    const same = former !== undefined && metadataOf(former.object).uid === metadataOf(object).uid;
    const provenance = provenanceOf(object) ?? (same ? former.provenance : undefined);
    return provenance && { kind, object, provenance };
  }

  /** Lets go of what the job no longer needs to recognise. */
  settle(job: string): void {
    for (const [key, { provenance }] of this.stripped) if (jobKey(provenance) === job) this.stripped.delete(key);
  }

  /** Makes a write and remembers its result, so that the next run does not wait for the watch. */
  async write(kind: KindInfo, key: string, call: () => Promise<JsonObject>): Promise<JsonObject> {
    // Of two jobs that claim one object, the first to ask keeps the watch's news back.
    const first = !this.writing.has(key);
    if (first) this.writing.set(key, []);
    try {
      const written = withoutManagedFields(await call());
      this.put(key, this.recognize(kind, written));
      return written;
    } finally {
      const news = first ? this.writing.get(key)! : [];
      if (first) this.writing.delete(key);
      for (const object of news) this.observe(kind, key, object);
    }
  }

  forget(key: string): void {
    this.put(key, undefined);
  }

  private observe(kind: KindInfo, key: string, object: JsonObject | undefined): void {
    if (this.writing.get(key)?.push(object)) return;
    const before = this.byKey.get(key);
    const provenance = object && provenanceOf(object);
    const after = object && provenance && { kind, object, provenance };
    if (before && !after) this.stripped.set(key, before);
    this.put(key, after);
    // The echo of our own write is no news.
    if (!before || !after || metadataOf(before.object).resourceVersion !== metadataOf(after.object).resourceVersion)
      this.onChange(key, before, after);
  }

  private put(key: string, owned: Owned | undefined): void {
    const before = this.byKey.get(key);
    const siblings = before && this.byJob.get(jobKey(before.provenance));
    if (siblings?.delete(key) && siblings.size === 0) this.byJob.delete(jobKey(before!.provenance));
    if (owned === undefined) return void this.byKey.delete(key);
    const job = jobKey(owned.provenance);
    this.byKey.set(key, owned);
    this.byJob.set(job, (this.byJob.get(job) ?? new Set<string>()).add(key));
  }
}
