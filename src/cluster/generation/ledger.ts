import { metadataOf, textOf } from "../../admission/index.js";
import { isObject, type JsonObject } from "../../json/index.js";
import type { Client } from "../client.js";
import { core, pathOf } from "../resource.js";

const CONFIG_MAPS = core("configmaps");
const NAME = "celgraft-generation";

/** A ConfigMap holds 1 MiB. Each worker may add a thousand digests before the next write. */
const MAX_BYTES = 768 * 1024;

/**
 * What must outlast the leader and cannot be read off the generated objects: which kinds to look in when their
 * template is gone, and what was created once and must not come back when it is deleted. It is one ConfigMap.
 */
export class Ledger {
  /** Such as `networkpolicies.networking.k8s.io`. */
  readonly resources: Set<string>;
  /** By a digest of the template and one of its trigger's uid, the digests of the objects' keys. */
  readonly created: Map<string, string[]>;
  private saved: string;
  private saving: Promise<void> = Promise.resolve();
  private next: Promise<void> | undefined;

  private constructor(
    private readonly client: Client,
    private readonly namespace: string,
    private stored: JsonObject | undefined,
  ) {
    const lines = (key: string): string[] =>
      textOf(isObject(stored?.data) ? stored.data[key] : undefined)
        .split("\n")
        .filter(Boolean);
    this.resources = new Set(lines("resources"));
    this.created = new Map(
      lines("created")
        .map((line) => line.split(" "))
        .map(([key, ...targets]) => [key!, targets]),
    );
    this.saved = JSON.stringify(this.data());
  }

  static async read(client: Client, namespace: string): Promise<Ledger> {
    return new Ledger(client, namespace, await client.find(pathOf(CONFIG_MAPS, namespace, NAME)));
  }

  /** It throws if there is no room, which must not keep kinds from being noted. */
  noteCreated(key: string, targets: string[]): void {
    const grows = targets.length > (this.created.get(key)?.length ?? 0);
    if (grows && this.saved.length > MAX_BYTES) throw new Error("it is full: too many resources have sync: false");
    if (targets.length === 0) this.created.delete(key);
    else this.created.set(key, targets);
  }

  /** Resolves when what has been noted so far is stored. Callers that wait together share a write. */
  save(): Promise<void> {
    return (this.next ??= this.saving.then(() => {
      this.next = undefined;
      const write = this.write();
      this.saving = write.catch(() => undefined);
      return write;
    }));
  }

  private data(): Record<string, string> {
    const created = [...this.created].map(([key, targets]) => [key, ...targets].join(" "));
    return { resources: [...this.resources].sort().join("\n"), created: created.sort().join("\n") };
  }

  private async write(): Promise<void> {
    const data = this.data();
    if (JSON.stringify(data) === this.saved) return;
    const { client, namespace } = this;
    const path = pathOf(CONFIG_MAPS, namespace, NAME);
    this.stored ??= await client.find(path);
    const { stored } = this;
    // After a failure it is read again.
    this.stored = undefined;
    const body = { apiVersion: "v1", kind: "ConfigMap", metadata: { ...metadataOf(stored), name: NAME }, data };
    this.stored = await client.call(stored ? "PUT" : "POST", stored ? path : pathOf(CONFIG_MAPS, namespace), { body });
    this.saved = JSON.stringify(data);
  }
}
