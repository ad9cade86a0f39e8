import { bestVersion, findKind, type CompiledSet, type TemplateUnit, type Unit } from "../../admission/index.js";
import type { Catalog, KindInfo } from "../../schema/index.js";
import { Reconciler } from "../retry.js";
import type { ClusterSource } from "../source.js";
import type { State } from "../status.js";
import type { Watch, Watches } from "../watch.js";
import { JobRun, ledgerKey, type Surroundings } from "./job.js";
import { Ledger } from "./ledger.js";
import { OwnedObjects } from "./owned.js";
import { Queue, type Outcome } from "./queue.js";
import { digest, jobKey, resourceName, type Job } from "./record.js";
import { generatedState, problemOf, type Problem, type Result } from "./report.js";
import { Triggers } from "./triggers.js";
import { Writer, type Action } from "./writer.js";

export interface GeneratorOptions {
  readonly watches: Watches;
  readonly source: ClusterSource;
  readonly namespace: string;
  readonly exempt: readonly string[];
  /** Aborts when this replica stops leading. */
  readonly signal: AbortSignal;
  /** A template's `Generated` condition may have changed. */
  readonly onReport: () => void;
  readonly onWrite: (action: Action) => void;
  readonly onResult: (result: "synced" | "audited" | "failed") => void;
}

const LOOKUP_MS = 10_000;

function generatedKinds({ spec, generation }: TemplateUnit, catalog: Catalog): KindInfo[] {
  return spec.mode === "Audit" ? [] : generation.flatMap((entry) => findKind(catalog, entry.spec) ?? []);
}

function isSettled(watch: Watch): boolean {
  return watch.synced || watch.refused;
}

/** Keeps generated resources in step while this replica leads. All that it knows is read from the cluster again. */
export class Generator {
  private readonly queue: Queue<Job>;
  private readonly triggers: Triggers;
  private readonly owned: OwnedObjects;
  private readonly following: Reconciler;
  private around: Surroundings | undefined;
  private set: CompiledSet | undefined;
  private templates = new Map<string, CompiledSet["templates"][number]>();
  /** The templates that exist and cannot run. What they generated stays. */
  private held = new Set<string>();
  /** By template and then by job: what came of it, or nothing while it waits for its first run. */
  private readonly results = new Map<string, Map<string, Result | undefined>>();

  constructor(private readonly options: GeneratorOptions) {
    const { watches, signal } = options;
    const again = (): void => this.refresh();
    this.following = new Reconciler("follow the templates that generate", () => this.follow(), {
      log: watches.log,
      signal,
      restMs: 100,
    });
    this.queue = new Queue((job) => this.work(job), signal);
    this.triggers = new Triggers(watches, (job) => this.add(job), again);
    this.owned = new OwnedObjects(
      watches,
      (key, before, after) => {
        for (const each of [before, after]) if (each) this.add(each.provenance);
        if (after === undefined) for (const job of this.around?.claims.get(key)?.values() ?? []) this.add(job);
      },
      again,
    );
    signal.addEventListener("abort", () => {
      this.triggers.follow([], options.source.current()!.catalog);
      this.owned.follow(new Map());
    });
    this.refresh();
  }

  get depth(): number {
    return this.queue.depth;
  }

  /** The templates, their data or their params have changed. */
  refresh(): void {
    this.following.request();
  }

  namespaceChanged(namespace: string): void {
    for (const job of this.triggers.jobs(`${namespace}/`)) this.add(job);
  }

  /** `undefined` while it is too early to say, and no state for a resource that generates nothing. */
  stateOf(unit: Unit): State[] | undefined {
    if (unit.role !== "template" || !unit.spec.generate?.length || this.options.exempt.includes(unit.namespace ?? ""))
      return [];
    const results = [...(this.results.get(unit.id)?.values() ?? [])];
    const watches = this.watchesOf(unit.id);
    if (this.templates.get(unit.id)?.unit !== unit || this.held.has(unit.id)) return undefined;
    if (!watches.every(isSettled) || !results.every((result) => result !== undefined)) return undefined;
    const refusals = watches
      .filter((watch) => watch.refused)
      .map((watch) => problemOf(`watching ${watch.options.resource.resource}`, watch.error, false));
    return [generatedState(results, [...refusals, ...this.rivalries(unit.id)], unit.spec.mode === "Audit")];
  }

  private watchesOf(id: string): Watch[] {
    const feeds = [...this.triggers.of(id).values()].map(({ watch }) => watch);
    const unit = this.templates.get(id)?.unit;
    const targets = (unit ? generatedKinds(unit, this.set!.catalog) : []).map((kind) =>
      this.owned.watches.get(resourceName(kind)),
    );
    return [...new Set([...feeds, ...targets.filter((watch) => watch !== undefined)])];
  }

  private rivalries(id: string): Problem[] {
    const claimants = [...(this.around?.claims.values() ?? [])].flatMap((jobs) => [...jobs]);
    const problems = new Set(
      claimants.flatMap(([key, { template }]) => this.results.get(template)?.get(key)?.problems ?? []),
    );
    return [...problems].flatMap(({ rival }) =>
      rival?.template === id ? { reason: "Conflict" as const, message: rival.message } : [],
    );
  }

  private add({ template, resource, trigger }: Job): void {
    const job = { template, resource, trigger };
    const key = jobKey(job);
    this.results.set(template, this.results.get(template) ?? new Map<string, Result | undefined>());
    if (!this.results.get(template)!.has(key)) this.results.get(template)!.set(key, undefined);
    this.queue.add(key, job);
  }

  private async follow(): Promise<void> {
    const { watches, source, namespace, exempt, signal, onWrite } = this.options;
    const { client } = watches;
    const { owned } = this;
    this.around ??= {
      client,
      owned,
      exempt,
      claims: new Map(),
      ledger: await Ledger.read(client, namespace),
      writer: new Writer(client, owned, signal, onWrite),
    };
    const { ledger } = this.around;
    const set = source.current()!;
    const active = set.templates.filter(({ unit }) => !exempt.includes(unit.namespace ?? ""));
    const generating = active.filter(({ unit }) => unit.generation.length > 0);
    const targets = generating.flatMap(({ unit }) => generatedKinds(unit, set.catalog));
    // A kind is noted before anything is created in it.
    for (const kind of targets) ledger.resources.add(resourceName(kind));
    await ledger.save();
    if (signal.aborted) return;

    this.set = set;
    this.templates = new Map(active.map((template) => [template.id, template]));
    const stuck = set.resources.filter(
      ({ unit, fault }) => unit.kind.endsWith("Template") && (fault || exempt.includes(unit.namespace ?? "")),
    );
    this.held = new Set(stuck.map(({ unit }) => unit.id));
    const kinds = new Map(targets.map((kind) => [resourceName(kind), kind]));
    this.triggers.follow(generating, set.catalog);
    this.retire(kinds, ledger);
    owned.follow(kinds);
    for (const job of this.triggers.jobs()) this.add(job);
    for (const { provenance } of owned.all()) this.add(provenance);
    for (const results of this.results.values())
      for (const result of results.values()) if (result?.problems.length) this.add(result.job);
    this.options.onReport();
    await ledger.save();
  }

  /** Adds the kinds that no template names any more but that may still hold objects, and drops from the ledger what is over. */
  private retire(kinds: Map<string, KindInfo>, ledger: Ledger): void {
    const occupied = new Set(
      [...this.owned.all()].filter(({ provenance }) => !provenance.orphan).map(({ kind }) => resourceName(kind)),
    );
    for (const name of [...ledger.resources].filter((each) => !kinds.has(each))) {
      const watch = this.owned.watches.get(name);
      const kind = bestVersion(this.set!.catalog.all().filter((each) => resourceName(each) === name));
      const empty = watch?.synced && !occupied.has(name);
      if (kind === undefined || empty) ledger.resources.delete(name);
      else kinds.set(name, kind);
    }
    if (ledger.created.size === 0) return;
    const ids = [...this.templates.keys(), ...this.held];
    const unsure = new Set(ids.filter((id) => this.held.has(id) || !this.triggers.isSynced(id)).map(digest));
    const alive = new Set(
      [...this.triggers.jobs()].map((job) =>
        ledgerKey(job.template, this.triggers.of(job.template).get(job.resource)!.watch.objects.get(job.trigger)!),
      ),
    );
    for (const key of ledger.created.keys())
      if (!alive.has(key) && !unsure.has(key.split(".", 1)[0]!)) ledger.created.delete(key);
  }

  private async work(job: Job): Promise<Outcome> {
    const { set, around } = this;
    const { source, onResult, onReport, watches } = this.options;
    const key = jobKey(job);
    // Each of these adds every job again when it changes.
    const waits =
      !this.watchesOf(job.template).every(isSettled) ||
      this.triggers.of(job.template).get(job.resource)?.watch.synced === false;
    if (set === undefined || around === undefined || this.held.has(job.template) || waits) return "rested";
    const template = this.templates.get(job.template);
    const feed = this.triggers.of(job.template).get(job.resource);
    const run = new JobRun(job, { set, template, feed, live: source.live(performance.now() + LOOKUP_MS) }, around);
    await run.run().catch((error: unknown) => {
      watches.log.warn({ template: job.template, type: (error as Error).name }, "cannot generate");
      run.retry = true;
    });
    if (!run.retry) this.owned.settle(key);
    const { count, problems } = run;
    const results = this.results.get(job.template);
    if (count > 0 || problems.length > 0) results?.set(key, { job, count, problems });
    else if (results?.delete(key) && results.size === 0) this.results.delete(job.template);
    if (problems.length === 0) this.dropClaims(key);
    if (count > 0 || problems.length > 0)
      onResult(problems.length > 0 ? "failed" : template?.unit.spec.mode === "Audit" ? "audited" : "synced");
    onReport();
    return run.retry ? "failed" : run.wrote ? "wrote" : "rested";
  }

  private dropClaims(key: string): void {
    const { claims } = this.around!;
    for (const [target, jobs] of claims) if (jobs.delete(key) && jobs.size === 0) claims.delete(target);
  }
}
