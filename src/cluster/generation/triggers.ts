import { triggerKinds, type CompiledSet, type TemplateUnit } from "../../admission/index.js";
import type { Catalog, KindInfo } from "../../schema/index.js";
import type { Watch, Watches } from "../watch.js";
import { resourceName, type Job } from "./record.js";

/** The stored objects of one kind that a template may match. */
export interface Feed {
  readonly kind: KindInfo;
  readonly watch: Watch;
}

const known = new WeakMap<TemplateUnit, { catalog: Catalog; kinds: KindInfo[] }>();

function kindsOf(unit: TemplateUnit, catalog: Catalog): KindInfo[] {
  if (known.get(unit)?.catalog !== catalog) known.set(unit, { catalog, kinds: triggerKinds(unit, catalog) });
  return known.get(unit)!.kinds;
}

/** Watches the kinds that templates generate from. A Template's watches stay inside its namespace. */
export class Triggers {
  private readonly open = new Map<string, { watch: Watch; templates: string[] }>();
  /** By template, then by resource name. */
  private feeds = new Map<string, Map<string, Feed>>();

  constructor(
    private readonly watches: Watches,
    private readonly onChange: (job: Job) => void,
    private readonly onState: () => void,
  ) {}

  follow(templates: CompiledSet["templates"], catalog: Catalog): void {
    this.feeds = new Map();
    for (const entry of this.open.values()) entry.templates = [];
    for (const { id, unit } of templates) {
      const feeds = kindsOf(unit, catalog).map((kind): [string, Feed] => {
        const entry = this.entryFor(kind, unit.namespace);
        entry.templates.push(id);
        return [resourceName(kind), { kind, watch: entry.watch }];
      });
      this.feeds.set(id, new Map(feeds));
    }
    for (const [key, { watch, templates: users }] of this.open) {
      if (users.length > 0) continue;
      watch.stop();
      this.open.delete(key);
    }
  }

  of(template: string): ReadonlyMap<string, Feed> {
    return this.feeds.get(template) ?? new Map<string, Feed>();
  }

  isSynced(template: string): boolean {
    return [...this.of(template).values()].every(({ watch }) => watch.synced);
  }

  /** With a prefix, only for the triggers whose keys start with it. */
  *jobs(prefix: string = ""): Iterable<Job> {
    for (const [template, feeds] of this.feeds) {
      for (const [resource, { kind, watch }] of feeds) {
        if (prefix !== "" && !kind.namespaced) continue;
        for (const trigger of watch.objects.keys())
          if (trigger.startsWith(prefix)) yield { template, resource, trigger };
      }
    }
  }

  private entryFor(kind: KindInfo, namespace: string | undefined): { watch: Watch; templates: string[] } {
    const resource = resourceName(kind);
    const key = `${resource} ${kind.version} ${namespace ?? ""}`;
    if (!this.open.has(key)) {
      const onChange = (trigger: string): void =>
        this.open.get(key)?.templates.forEach((template) => this.onChange({ template, resource, trigger }));
      this.open.set(key, {
        templates: [],
        watch: this.watches.start({ resource: kind, namespace, onChange, onState: this.onState }),
      });
    }
    return this.open.get(key)!;
  }
}
