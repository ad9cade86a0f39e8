import {
  metadataOf,
  produce,
  textOf,
  type CompiledSet,
  type Generated,
  type LiveLookup,
} from "../../admission/index.js";
import { isObject, type JsonObject } from "../../json/index.js";
import type { Client } from "../client.js";
import { pathOf } from "../resource.js";
import { ourResource } from "../source.js";
import type { Ledger } from "./ledger.js";
import type { Owned, OwnedObjects } from "./owned.js";
import { digest, jobKey, lineageOf, marked, resourceName, type Job } from "./record.js";
import { problemOf, type Problem, type Result } from "./report.js";
import type { Feed } from "./triggers.js";
import type { Writer } from "./writer.js";

export interface Surroundings {
  readonly client: Client;
  readonly owned: OwnedObjects;
  readonly writer: Writer;
  readonly ledger: Ledger;
  readonly exempt: readonly string[];
  /** By key, the jobs that want an object which is another's. */
  readonly claims: Map<string, Map<string, Job>>;
}

/** What a job starts from. Either is absent when it is gone. */
export interface Premises {
  readonly set: CompiledSet;
  readonly template: CompiledSet["templates"][number] | undefined;
  readonly feed: Feed | undefined;
  readonly live: LiveLookup;
}

/** `namespace/name` or `name`, as the arguments of `pathOf`. */
function split(id: string): [namespace: string | undefined, name: string] {
  const slash = id.indexOf("/");
  return [slash < 0 ? undefined : id.slice(0, slash), id.slice(slash + 1)];
}

export function ledgerKey(template: string, trigger: JsonObject): string {
  return `${digest(template)}.${digest(textOf(metadataOf(trigger).uid))}`;
}

/** Brings what one template generates from one object into step. Where anything is in doubt, it deletes nothing. */
export class JobRun implements Result {
  count = 0;
  wrote = false;
  /** It may work by itself another time. */
  retry = false;
  readonly problems: Problem[] = [];
  /** Until the template has run, as when its trigger is gone, any name may have come from a Secret. */
  private secret = true;

  constructor(
    readonly job: Job,
    private readonly premises: Premises,
    private readonly around: Surroundings,
  ) {}

  async run(): Promise<void> {
    const { template, feed, set, live } = this.premises;
    const trigger = feed?.watch.objects.get(this.job.trigger);
    if (template === undefined || feed === undefined || trigger === undefined) return this.withdraw();
    const { namespace, name, deletionTimestamp } = metadataOf(trigger);
    const home = textOf(this.job.resource === "namespaces" ? name : namespace);
    if (deletionTimestamp || this.around.exempt.includes(home)) return;

    const production = await produce(set, template, feed.kind, trigger, live);
    if (production.error !== undefined) {
      this.retry = true;
      return this.report("Failed", production.error);
    }
    const { resources, params, secret } = production;
    this.secret = secret;
    const inputs = [trigger, ...(params.filter(isObject) as JsonObject[])];
    if (resources.length > 0 && inputs.some((input) => lineageOf(input).includes(template.id))) {
      return this.report("Loop", "the template matches or reads its own output, so it is stopped there");
    }
    if (template.unit.spec.mode === "Audit") return void (this.count = resources.length);
    for (const generated of resources) await this.guarded(generated, () => this.ensure(generated, trigger));
    await this.noteCreated(trigger, resources);
    // What replaces an object must be there before that goes.
    if (this.problems.length === 0) await this.remove(this.leftOver(new Set(resources.map(({ key }) => key))));
  }

  private report(reason: Problem["reason"], message: string, rival?: Problem["rival"]): void {
    this.problems.push({ reason, message: `${this.job.resource} ${this.job.trigger}: ${message}`, rival });
  }

  /** An expression can make a name out of a Secret's value. */
  private shown({ key, rule }: Pick<Generated, "key"> & { rule: { kind: string } }): string {
    return this.secret ? `a ${rule.kind}` : key;
  }

  private async guarded(target: Parameters<JobRun["shown"]>[0], work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const { reason, message } = problemOf(this.shown(target), error, this.secret || target.rule.kind === "Secret");
      this.retry = true;
      this.report(reason, message);
    }
  }

  private async ensure(generated: Generated, trigger: JsonObject): Promise<void> {
    const { kind, key, rule } = generated;
    const { owned, writer, ledger, claims } = this.around;
    if (kind === undefined) throw new Error(`the cluster has no kind ${rule.kind} in ${rule.apiVersion}`);
    const watch = owned.watches.get(resourceName(kind));
    if (!watch?.synced) throw watch?.error ?? new Error("its kind has not been read yet");
    const { object, provenance } = marked(generated, this.job, trigger);
    const once = rule.sync === false;

    let present = owned.get(key);
    if (
      present === undefined &&
      once &&
      ledger.created.get(ledgerKey(this.job.template, trigger))?.includes(digest(key))
    ) {
      return void this.count++;
    }
    // An object that was another's a moment ago is looked at first, so that waiting for it makes no writes.
    if (present === undefined && !claims.has(key) && (await writer.create(kind, key, object)))
      return this.done(key, true);
    // Two versions of a kind cannot be compared.
    if (present?.kind.version !== kind.version) {
      const stored = await writer.read(kind, object);
      if (stored === undefined && (await writer.create(kind, key, object))) return this.done(key, true);
      present = stored && owned.recognize(kind, stored);
    }
    if (present === undefined || jobKey(present.provenance) !== jobKey(this.job))
      return this.contest(generated, present);
    if (metadataOf(present.object).deletionTimestamp) return;
    if (!once) return this.done(key, await writer.update(present, object, provenance.hash));
    const outdated = present.provenance.orphan !== provenance.orphan;
    if (outdated) await writer.remark(present, object, metadataOf(trigger).uid);
    this.done(key, outdated);
  }

  private done(key: string, wrote: boolean): void {
    this.around.claims.get(key)?.delete(jobKey(this.job));
    if (this.around.claims.get(key)?.size === 0) this.around.claims.delete(key);
    this.wrote ||= wrote;
    this.count++;
  }

  private contest(generated: Generated, holder: Owned | undefined): void {
    const { job, around } = this;
    const shown = this.shown(generated);
    around.claims.set(
      generated.key,
      (around.claims.get(generated.key) ?? new Map<string, Job>()).set(jobKey(job), job),
    );
    // No watch tells when an object that is not ours goes.
    this.retry ||= holder === undefined;
    if (holder === undefined)
      return this.report("Conflict", `${shown} exists and was not generated, so it is left alone`);
    const { template, trigger } = holder.provenance;
    if (template === job.template) return this.report("Conflict", `${shown} is generated from ${trigger} already`);
    const rival = { template, message: `${shown} is claimed by the template ${job.template} too` };
    this.report("Conflict", `${shown} is generated by the template ${template} already`, rival);
  }

  /** What is created once is noted, so that it does not come back when someone deletes it. */
  private async noteCreated(trigger: JsonObject, resources: readonly Generated[]): Promise<void> {
    const { ledger, owned } = this.around;
    const key = ledgerKey(this.job.template, trigger);
    const before = ledger.created.get(key) ?? [];
    const exists = (target: string): boolean =>
      owned.of(jobKey(this.job)).some(({ provenance }) => provenance.target === target);
    const once = resources.filter(
      (each) => each.rule.sync === false && (before.includes(digest(each.key)) || exists(each.key)),
    );
    if (once.length === 0 && before.length === 0) return;
    await this.guarded({ key: "the record of what was created once", rule: { kind: "ledger" } }, () => {
      ledger.noteCreated(
        key,
        once.map((each) => digest(each.key)),
      );
      return ledger.save();
    });
  }

  private leftOver(wanted: ReadonlySet<string>): Owned[] {
    const stays = ({ provenance, object }: Owned): boolean =>
      provenance.orphan || wanted.has(provenance.target) || Boolean(metadataOf(object).deletionTimestamp);
    return this.around.owned.of(jobKey(this.job)).filter((each) => !stays(each));
  }

  /** The trigger or the template seems to be gone. A watch can lag behind what a former leader saw, so the API server is asked. */
  private async withdraw(): Promise<void> {
    const { template, feed } = this.premises;
    const leftOver = this.leftOver(new Set());
    if (leftOver.length === 0 || template?.unit.spec.mode === "Audit") return;
    const [namespace, name] = split(this.job.template);
    const templates = ourResource(namespace === undefined ? "clustertemplates" : "templates");
    const stored = await this.around.client.find(
      feed ? pathOf(feed.kind, ...split(this.job.trigger)) : pathOf(templates, namespace, name),
    );
    const current =
      !feed &&
      template !== undefined &&
      metadataOf(stored).generation === metadataOf(template.unit.document.value).generation;
    if (stored === undefined || current) await this.remove(leftOver);
    else this.retry = true;
  }

  private async remove(leftOver: readonly Owned[]): Promise<void> {
    for (const each of leftOver) {
      await this.guarded({ key: each.provenance.target, rule: each.kind }, () => this.around.writer.delete(each));
      this.wrote = true;
    }
  }
}
