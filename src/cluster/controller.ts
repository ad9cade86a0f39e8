import { setMaxListeners } from "node:events";
import type { Logger } from "pino";
import type { Registry } from "prom-client";
import type { Certificate } from "./certificate.js";
import { followCertificates, type Certificates } from "./certificates.js";
import { Client } from "./client.js";
import { loadCredentials } from "./credentials.js";
import { Generator } from "./generation/generator.js";
import { GenerationMetrics } from "./generation/metrics.js";
import { elect } from "./lease.js";
import { gauge, registerStaleness } from "./metrics.js";
import { Registration } from "./registration.js";
import { Reconciler } from "./retry.js";
import { ClusterSource } from "./source.js";
import { StatusWriter } from "./status.js";
import { Watches } from "./watch.js";
import { NAME, type Endpoint } from "./webhooks.js";

export interface ControllerOptions {
  /** Our own; by default that of the pod or the kubeconfig's context. */
  readonly namespace?: string;
  readonly url?: string;
  readonly servicePort: number;
  readonly timeoutSeconds: number;
  readonly exemptNamespaces: readonly string[];
  readonly tlsNames: readonly string[];
  readonly tlsDirectory?: string;
  readonly watchPeriodSeconds: number;
  readonly log: Logger;
  /** Stops everything. */
  readonly signal: AbortSignal;
}

const ALWAYS_EXEMPT = ["kube-system", "kube-node-lease"];

/** Two controllers that fight over a configuration must not keep the API server busy. */
const REST_MS = 50;

/** Everything that a replica does with the cluster. Every replica serves; only the leader writes. */
export class Controller {
  readonly source: ClusterSource;
  /** Called when `certificate` has changed. */
  onCertificate: (certificate: Certificate) => void = () => undefined;
  private readonly watches: Watches;
  private readonly registration: Registration;
  private readonly statuses: StatusWriter;
  private readonly registering: Reconciler;
  private readonly reporting: Reconciler;
  private readonly resigning = new AbortController();
  private readonly generationMetrics = new GenerationMetrics();
  /** Present while this replica leads. */
  private term: { generator: Generator; end: AbortController } | undefined;
  private election: ReturnType<typeof elect> | undefined;
  private certificates: Certificates | undefined;
  /** The last set for which the configurations were tried, and why that failed. */
  private registered: { set: ReturnType<ClusterSource["current"]>; failure?: string } = { set: undefined };

  private constructor(
    private readonly client: Client,
    private readonly namespace: string,
    private readonly options: ControllerOptions,
  ) {
    const { log, signal } = options;
    this.watches = new Watches(client, log, options.watchPeriodSeconds);
    this.registering = new Reconciler("write the webhook configurations", () => this.register(), {
      log,
      signal,
      restMs: REST_MS,
    });
    this.reporting = new Reconciler("write a status", () => this.report(), { log, signal, restMs: REST_MS });
    this.source = new ClusterSource(this.watches, signal, {
      onSet: (): void => {
        // A replica that cannot see the templates must not hold the Lease.
        this.election ??= this.standForLeader();
        this.registering.request();
        this.term?.generator.refresh();
      },
      onStatus: (): void => this.reporting.request(),
      onContext: (name): void =>
        name === undefined ? this.term?.generator.refresh() : this.term?.generator.namespaceChanged(name),
    });
    this.registration = new Registration(this.watches, () => this.registering.request());
    this.statuses = new StatusWriter(client, this.source);
    signal.addEventListener("abort", () => {
      this.resigning.abort();
      this.watches.stop();
    });
    // Each sleep and request listens to it.
    setMaxListeners(0, signal);
  }

  /** Resolves once there is a certificate to serve with. */
  static async start(options: ControllerOptions): Promise<Controller> {
    const credentials = await loadCredentials();
    const namespace = options.namespace ?? credentials.namespace ?? NAME;
    const controller = new Controller(new Client(credentials, loadCredentials), namespace, options);
    await controller.obtainCertificates();
    return controller;
  }

  get certificate(): Certificate {
    return this.certificates!.current();
  }

  registerMetrics(registry: Registry): void {
    const unready = (): number => this.source.current()?.templates.filter(({ fault }) => fault).length ?? 0;
    gauge(
      registry,
      "celgraft_templates_not_ready",
      "Templates that cannot run, and follow their failure policy.",
      unready,
    );
    gauge(registry, "celgraft_leader", "1 on the replica that writes.", () => Number(this.leading));
    const current = (): number => Number(!this.leading || this.registered.failure === undefined);
    gauge(
      registry,
      "celgraft_registration_current",
      "0 while the leader cannot write the webhook configurations.",
      current,
    );
    this.generationMetrics.register(registry, () => this.term?.generator.depth ?? 0);
    registerStaleness(registry, this.watches);
    this.certificates!.register(registry);
  }

  /** Hands the Lease on, and goes on watching for the reviews that are still to come. */
  async resign(): Promise<void> {
    this.resigning.abort();
    await this.election?.done;
  }

  private get leading(): boolean {
    return this.election?.leading() ?? false;
  }

  private standForLeader(): ReturnType<typeof elect> {
    const { client, namespace, options } = this;
    return elect({
      client,
      namespace,
      log: options.log,
      signal: this.resigning.signal,
      onChange: (leading): void => {
        this.term?.end.abort();
        this.term = leading ? this.beginTerm() : undefined;
        this.registering.request();
      },
    });
  }

  private beginTerm(): Controller["term"] {
    const { watches, source, namespace, exempt } = this;
    const end = new AbortController();
    setMaxListeners(0, end.signal);
    const onReport = (): void => this.reporting.request();
    const generator = new Generator({
      watches,
      source,
      namespace,
      exempt,
      signal: end.signal,
      onReport,
      ...this.generationMetrics.observers,
    });
    return { generator, end };
  }

  private async obtainCertificates(): Promise<void> {
    const { url, tlsNames, tlsDirectory, log, signal } = this.options;
    const outside = url === undefined ? [] : [new URL(url).hostname.replace(/^\[|\]$/g, "")];
    this.certificates = await followCertificates({
      watches: this.watches,
      namespace: this.namespace,
      hosts: [`${NAME}.${this.namespace}.svc`, ...outside, ...tlsNames],
      directory: tlsDirectory,
      isLeader: () => this.leading,
      isRegistered: (bundle) => this.registration.trusts(bundle),
      onChange: (): void => {
        if (this.certificates) this.onCertificate(this.certificate);
        this.registering.request();
      },
      log,
      signal,
    });
    this.registering.request();
  }

  private get exempt(): string[] {
    return [...new Set([...ALWAYS_EXEMPT, this.namespace, ...this.options.exemptNamespaces])];
  }

  private get endpoint(): Endpoint {
    const { url, servicePort, timeoutSeconds } = this.options;
    return {
      namespace: this.namespace,
      url,
      servicePort,
      timeoutSeconds,
      exempt: this.exempt,
      caBundle: this.certificate.ca,
    };
  }

  private async register(): Promise<void> {
    const set = this.source.current();
    if (!this.leading || set === undefined || this.certificates === undefined) return;
    try {
      await this.registration.keep(set, this.endpoint);
      this.registered = { set };
    } catch (error) {
      this.registered = { set, failure: (error as Error).message };
      throw error;
    } finally {
      this.reporting.request();
    }
  }

  private async report(): Promise<void> {
    const { set, failure } = this.registered;
    if (this.leading && set !== undefined && set === this.source.current())
      await this.statuses.write(set, failure, (unit) => this.term?.generator.stateOf(unit));
  }
}
