import { findKind, type CompiledSet, type ObjectKind, type Unit } from "../admission/index.js";
import { API_VERSION, type LabelSelector } from "../api/index.js";
import type { JsonObject } from "../json/index.js";
import type { Catalog } from "../schema/index.js";
import { keyOf, pathOf, type Resource } from "./resource.js";
import type { Watch, Watches } from "./watch.js";

/** Some objects of one kind. Without a namespace, those of every namespace. */
interface Selection {
  readonly resource: Resource;
  readonly namespace: string | undefined;
  readonly fieldSelector: string | undefined;
  readonly labelSelector: string | undefined;
}

const CONFIG_MAP = { apiVersion: "v1", kind: "ConfigMap" };

function formatSelector({ matchLabels = {}, matchExpressions = [] }: LabelSelector = {}): string | undefined {
  const terms = [
    ...Object.entries(matchLabels).map(([key, value]) => `${key}=${value}`),
    ...matchExpressions.map(({ key, operator, values = [] }) => {
      if (operator === "Exists" || operator === "DoesNotExist") return operator === "Exists" ? key : `!${key}`;
      return `${key} ${operator.toLowerCase()} (${values.join(",")})`;
    }),
  ];
  return terms.join(",") || undefined;
}

function select(
  { group, version, resource }: Resource,
  namespace?: string,
  name?: string,
  selector?: LabelSelector,
): Selection {
  const fieldSelector = name ? `metadata.name=${name.replace(/[\\,=]/g, "\\$&")}` : undefined;
  return { resource: { group, version, resource }, namespace, fieldSelector, labelSelector: formatSelector(selector) };
}

/** What a resource reads from the cluster. A namespaced one never gets a watch outside its namespace. */
function selectionOf(unit: Unit, catalog: Catalog): Selection | undefined {
  const [kind, reference] =
    unit.role === "data"
      ? [CONFIG_MAP, unit.spec.configMapRef]
      : unit.role === "template"
        ? [unit.spec.paramKind, unit.spec.paramRef]
        : [];
  const info = kind && kind.apiVersion !== API_VERSION ? findKind(catalog, kind) : undefined;
  if (info === undefined || reference === undefined) return undefined;
  const namespace = info.namespaced ? reference.namespace || unit.namespace : undefined;
  if (unit.namespace !== undefined && namespace !== unit.namespace) return undefined;
  return select(info, namespace, reference.name, "selector" in reference ? reference.selector : undefined);
}

/** Watches the ConfigMaps and params that are in use, and no others. */
export class Dependencies {
  private readonly open = new Map<string, Watch>();
  private referenced = new Set<Watch>();

  constructor(
    private readonly watches: Watches,
    /** Called when a ConfigMap that reference data names has changed. */
    private readonly onData: () => void,
    private readonly onParams: () => void,
  ) {}

  /** Starts and stops watches, and gives those that have not been heard from yet. */
  follow({ resources, catalog }: CompiledSet): Watch[] {
    const wanted = new Set<string>();
    this.referenced = new Set();
    for (const { unit } of resources) {
      const selection = selectionOf(unit, catalog);
      if (selection === undefined) continue;
      const key = JSON.stringify(selection);
      if (!this.open.has(key)) this.open.set(key, this.start(selection));
      if (unit.role === "data") this.referenced.add(this.open.get(key)!);
      wanted.add(key);
    }
    for (const [key, watch] of this.open) {
      if (wanted.has(key)) continue;
      watch.stop();
      this.open.delete(key);
    }
    return [...this.open.values()].filter((watch) => !watch.synced && !watch.refused);
  }

  configMaps(): JsonObject[] {
    return [...this.referenced].flatMap((watch) => [...watch.objects.values()]);
  }

  /** Why what a resource reads cannot be read. */
  refusalFor(unit: Unit, catalog: Catalog): string | undefined {
    const watch = this.open.get(JSON.stringify(selectionOf(unit, catalog)) ?? "");
    return watch?.refused ? watch.error?.message : undefined;
  }

  /** From a watch if one has the answer. A named object that is not there may be too new for it, so that is asked. */
  params(
    catalog: Catalog,
    [kind, namespace, name, selector]: [ObjectKind, string | undefined, string?, LabelSelector?],
    signal: () => AbortSignal,
  ): readonly JsonObject[] | Promise<readonly JsonObject[]> {
    const info = findKind(catalog, kind);
    if (info === undefined)
      return Promise.reject(new Error(`the cluster has no kind ${kind.kind} in ${kind.apiVersion}`));
    const selections = [namespace, undefined].map((where) => select(info, where, name, selector));
    const watch = selections.map((each) => this.open.get(JSON.stringify(each))).find((each) => each?.synced);
    const prefix = namespace === undefined ? "" : `${namespace}/`;
    const named = name === undefined ? undefined : watch?.objects.get(prefix + name);
    if (named !== undefined) return [named];
    if (watch !== undefined && name === undefined) {
      return [...watch.objects.keys()]
        .filter((key) => key.startsWith(prefix))
        .sort()
        .map((key) => watch.objects.get(key)!);
    }
    return this.fetch(kind, selections[0]!, signal());
  }

  private async fetch(
    kind: ObjectKind,
    { resource, namespace, ...query }: Selection,
    signal: AbortSignal,
  ): Promise<JsonObject[]> {
    const { items } = await this.watches.client.call("GET", pathOf(resource, namespace), { query, signal });
    return ((items ?? []) as JsonObject[])
      .map((item): JsonObject => ({ ...kind, ...item }))
      .sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
  }

  private start(selection: Selection): Watch {
    const changed = (): void => (this.referenced.has(watch) ? this.onData() : this.onParams());
    const watch: Watch = this.watches.start({ ...selection, onChange: changed, onState: this.onData });
    return watch;
  }
}
