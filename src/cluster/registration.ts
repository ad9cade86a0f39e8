import { metadataOf, textOf, type CompiledSet, type Phase } from "../admission/index.js";
import { jsonEquals, type Json, type JsonObject } from "../json/index.js";
import { APPLY_PATCH } from "./client.js";
import { pathOf, type Resource } from "./resource.js";
import type { Watch, Watches } from "./watch.js";
import { NAME, webhooksFor, type Endpoint } from "./webhooks.js";

const GROUP = "admissionregistration.k8s.io";
const CLUSTER_ROLES: Resource = { group: "rbac.authorization.k8s.io", version: "v1", resource: "clusterroles" };

/** An uninstall deletes the configurations a moment before the controller and its role. */
const UNINSTALL_GRACE_MS = 3000;

/** One webhook configuration, kept equal to what is wanted. */
class Configuration {
  readonly watch: Watch;
  private readonly resource: Resource;
  /** What was last sent, and what the API server made of it. An older one drops fields that it does not know. */
  private written: { sent: Json; stored: JsonObject } | undefined;
  private deletedAt = 0;

  constructor(
    private readonly watches: Watches,
    private readonly kind: string,
    onChange: () => void,
  ) {
    this.resource = { group: GROUP, version: "v1", resource: `${kind.toLowerCase()}s` };
    this.watch = watches.start({
      resource: this.resource,
      fieldSelector: `metadata.name=${NAME}`,
      onState: onChange,
      onChange: (_key, object): void => {
        if (object === undefined) [this.deletedAt, this.written] = [Date.now(), undefined];
        onChange();
      },
    });
  }

  /** The newer of what the watch has and what was last written. */
  get stored(): JsonObject | undefined {
    const [watched, own] = [this.watch.objects.get(NAME), this.written?.stored];
    const [a, b] = [metadataOf(watched), metadataOf(own)];
    return watched === undefined || (a.uid === b.uid && Number(b.generation) > Number(a.generation)) ? own : watched;
  }

  async keep(webhooks: JsonObject[]): Promise<void> {
    if (!this.watch.synced) throw this.watch.error ?? new Error(`the ${this.kind} has not been read yet`);
    const { stored, written } = this;
    const wanted = written && jsonEquals(written.sent, webhooks) ? (written.stored.webhooks ?? []) : webhooks;
    if (stored !== undefined && jsonEquals(stored.webhooks ?? [], wanted)) return;
    const { client, log } = this.watches;
    const path = pathOf(this.resource, undefined, NAME);
    // A whole new list, since a patch or an apply would leave in what someone else has added.
    const answer = stored
      ? await client.call("PUT", path, { body: { ...stored, webhooks } })
      : await this.create(path, webhooks);
    this.written = { sent: webhooks, stored: answer };
    log.info({ kind: this.kind, webhooks: webhooks.length }, "registered");
  }

  /** Owned by our ClusterRole, so that it goes when we are uninstalled. */
  private async create(path: string, webhooks: JsonObject[]): Promise<JsonObject> {
    if (Date.now() - this.deletedAt < UNINSTALL_GRACE_MS) throw new Error(`the ${this.kind} was just deleted`);
    const { client } = this.watches;
    const role = await client.find(pathOf(CLUSTER_ROLES, undefined, NAME));
    const ownerReferences = role && [
      { apiVersion: role.apiVersion, kind: role.kind, name: NAME, uid: metadataOf(role).uid },
    ];
    const body = { apiVersion: `${GROUP}/v1`, kind: this.kind, metadata: { name: NAME, ownerReferences }, webhooks };
    return client.call("PATCH", path, { body, contentType: APPLY_PATCH, query: { fieldManager: NAME, force: "true" } });
  }
}

/** The two webhook configurations. Nothing here ever empties them because a replica starts or stops. */
export class Registration {
  private readonly configurations: Record<Phase, Configuration>;

  constructor(watches: Watches, onChange: () => void) {
    this.configurations = {
      mutate: new Configuration(watches, "MutatingWebhookConfiguration", onChange),
      validate: new Configuration(watches, "ValidatingWebhookConfiguration", onChange),
    };
  }

  /** It writes only what differs. */
  async keep(set: CompiledSet, endpoint: Endpoint): Promise<void> {
    const results = await Promise.allSettled(
      (["mutate", "validate"] as const).map((phase) =>
        this.configurations[phase].keep(webhooksFor(set, phase, endpoint)),
      ),
    );
    const refusal = results.find((result) => result.status === "rejected");
    if (refusal) throw refusal.reason;
  }

  /** Whether the API server has been told to trust every CA of this bundle. The leader may know of more. */
  trusts(caBundle: string): boolean {
    const cas = caBundle.match(/-----BEGIN[^]+?-----END/g) ?? [];
    const holdsAll = ({ clientConfig }: { clientConfig: JsonObject }): boolean => {
      const registered = Buffer.from(textOf(clientConfig.caBundle), "base64").toString();
      return cas.every((ca) => registered.includes(ca));
    };
    const lists = Object.values(this.configurations).map(
      ({ stored }) => stored && ((stored.webhooks ?? []) as { clientConfig: JsonObject }[]),
    );
    return lists.every((list) => list?.every(holdsAll)) && lists.flat().length > 0;
  }
}
