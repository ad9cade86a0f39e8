import { compileSet, judge, metadataOf } from "../admission/index.js";
import type { AccessCheck, AccessDecision, CompiledSet, LiveLookup, Unit, Verdict } from "../admission/index.js";
import { API_GROUP, API_VERSION, KINDS, type AdmissionRequest } from "../api/index.js";
import { jsonEquals, type JsonObject, type SourceDocument } from "../json/index.js";
import { Definitions, sameGeneration } from "./definitions.js";
import { Dependencies } from "./dependencies.js";
import { core, pathOf, type Resource } from "./resource.js";
import { pause, Reconciler } from "./retry.js";
import { withoutManagedFields, type Watch, type Watches } from "./watch.js";

const NAMESPACES = core("namespaces");
const ACCESS_REVIEWS: Resource = { group: "authorization.k8s.io", version: "v1", resource: "subjectaccessreviews" };

/** How long a new set waits for a ConfigMap that it has begun to watch, so as not to take it for missing. */
const DEPENDENCY_WAIT_MS = 1000;
/** Longer than a healthy watch takes to tell of a change. */
const WATCH_LAG_MS = 200;

export function ourResource(plural: string): Resource {
  return { group: API_GROUP, version: API_VERSION.slice(API_GROUP.length + 1), resource: plural };
}

/** Whether nothing that is compiled or selected by has changed. A write of the status is such a change. */
function compilesAlike(a: JsonObject | undefined, b: JsonObject | undefined): boolean {
  const [x, y] = [metadataOf(a), metadataOf(b)];
  return sameGeneration(a, b) && jsonEquals(x.labels, y.labels) && jsonEquals(x.annotations, y.annotations);
}

export interface SourceEvents {
  /** A new set is in use. */
  readonly onSet: () => void;
  /** One of our resources changed in a way that needs no compiling. */
  readonly onStatus: () => void;
  /** Params or a Namespace changed. */
  readonly onContext: (namespace?: string) => void;
}

/** The templates of a cluster, with all that a review asks of it. */
export class ClusterSource {
  private readonly ours: ReadonlyMap<string, Watch>;
  private readonly documents = new Map<string, SourceDocument>();
  private readonly namespaces: Watch;
  private readonly definitions: Definitions;
  private readonly dependencies: Dependencies;
  private set: CompiledSet | undefined;

  constructor(
    private readonly watches: Watches,
    private readonly signal: AbortSignal,
    private readonly events: SourceEvents,
  ) {
    const builder = new Reconciler("compile the templates", () => this.rebuild(), { log: watches.log, signal });
    const rebuild = (): void => builder.request();
    const follow = (kind: string, plural: string): Watch =>
      watches.start({
        resource: ourResource(plural),
        onState: rebuild,
        onChange: (key, object, before): void => {
          if (compilesAlike(object, before)) return events.onStatus();
          const { status, ...value } = object ?? {};
          if (object === undefined) this.documents.delete(`${kind} ${key}`);
          else this.documents.set(`${kind} ${key}`, { value });
          rebuild();
        },
      });
    this.ours = new Map(KINDS.map(({ kind, plural }) => [kind, follow(kind, plural)]));
    this.namespaces = watches.start({
      resource: NAMESPACES,
      onState: rebuild,
      onChange: (name) => events.onContext(name),
    });
    this.definitions = new Definitions(watches, rebuild);
    this.dependencies = new Dependencies(watches, rebuild, () => events.onContext());
  }

  /** Nothing until every watch has synced: a part of the templates would let requests through unchanged. */
  current(): CompiledSet | undefined {
    return this.set;
  }

  /** The resource as it is stored now, with its status. */
  stored({ kind, id }: Unit): JsonObject | undefined {
    return this.ours.get(kind)?.objects.get(id);
  }

  refusalFor(unit: Unit): string | undefined {
    return this.dependencies.refusalFor(unit, this.definitions.catalog);
  }

  /** Whatever must be asked of the API server is given up at the deadline. */
  live(deadline: number): Required<LiveLookup> {
    const signal = (): AbortSignal => AbortSignal.timeout(Math.max(1, Math.floor(deadline - performance.now())));
    return {
      namespace: (name) => this.namespaces.objects.get(name) ?? this.fetchNamespace(name, signal()),
      objects: (...question) =>
        question[0].apiVersion === API_VERSION
          ? undefined
          : this.dependencies.params(this.definitions.catalog, question, signal),
      // As in Kubernetes, a check that cannot be made is a denial that has an error.
      authorize: (check) =>
        this.authorize(check, signal()).catch((error: Error) => ({ allowed: false, evaluationError: error.message })),
    };
  }

  /** The verdict on a change to one of our own resources. */
  async judge(request: AdmissionRequest, deadline: number): Promise<Verdict> {
    const verdict = await this.judgeNow(request, deadline);
    if (verdict.allowed || request.operation !== "DELETE") return verdict;
    // The template that stands in the way may have been deleted a moment ago, as by `kubectl delete -f`.
    await pause(WATCH_LAG_MS, this.signal);
    return this.judgeNow(request, deadline);
  }

  private judgeNow(request: AdmissionRequest, deadline: number): Promise<Verdict> {
    const signal = AbortSignal.timeout(Math.max(1, Math.floor(deadline - performance.now())));
    const documents = [...this.documents.values()];
    return judge(request, {
      documents,
      // The set in use may be a moment behind the documents.
      set: this.compile(documents),
      compile: (changed) => this.compile(changed),
      // Not from the watch, which may not yet know that the namespace is being deleted.
      namespace: (name) => this.watches.client.find(pathOf(NAMESPACES, undefined, name), { signal }),
      authorize: (check) => this.authorize(check, signal),
    });
  }

  private compile(documents: readonly SourceDocument[]): CompiledSet {
    const configMaps = this.dependencies.configMaps().map((value) => ({ value }));
    return compileSet([...documents, ...configMaps], { catalog: this.definitions.catalog });
  }

  private async rebuild(): Promise<void> {
    if (![...this.ours.values(), this.namespaces, this.definitions.watch].every((watch) => watch.synced)) return;
    const documents = [...this.documents.values()];
    const known = this.dependencies.configMaps();
    let set = this.compile(documents);
    const settled = Promise.all(this.dependencies.follow(set).map((watch) => watch.settled));
    await (this.set === undefined ? settled : this.atMost(DEPENDENCY_WAIT_MS, settled));
    const now = this.dependencies.configMaps();
    if (now.length !== known.length || now.some((each, i) => each !== known[i])) set = this.compile(documents);
    if (this.signal.aborted) return;
    if (this.set === undefined) this.watches.log.info({ templates: set.templates.length }, "templates loaded");
    this.set = set;
    this.events.onSet();
  }

  private async atMost(ms: number, work: Promise<unknown>): Promise<void> {
    const done = new AbortController();
    await Promise.race([work, pause(ms, done.signal)]);
    done.abort();
  }

  /** The watch may not have seen a namespace that was created a moment ago. */
  private async fetchNamespace(name: string, signal: AbortSignal): Promise<JsonObject> {
    try {
      return withoutManagedFields(
        await this.watches.client.call("GET", pathOf(NAMESPACES, undefined, name), { signal }),
      );
    } catch (error) {
      throw new Error(`the namespace cannot be read: ${(error as Error).message}`, { cause: error });
    }
  }

  private async authorize(spec: AccessCheck, signal: AbortSignal): Promise<AccessDecision> {
    const body = { apiVersion: `${ACCESS_REVIEWS.group}/v1`, kind: "SubjectAccessReview", spec };
    const { status } = await this.watches.client.call("POST", pathOf(ACCESS_REVIEWS), { body, signal });
    return status as unknown as AccessDecision;
  }
}
