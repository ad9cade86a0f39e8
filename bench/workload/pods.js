// Pods as the API server hands them to a webhook: with its defaults and managedFields, about 2 KiB a review.

const port = (name, containerPort) => ({ name, containerPort, protocol: "TCP" });
const probe = (path, port) => ({
  httpGet: { path, port, scheme: "HTTP" },
  timeoutSeconds: 1,
  periodSeconds: 10,
  successThreshold: 1,
  failureThreshold: 3,
});
const mount = (name, mountPath) => ({ name, mountPath });

/** Each is a name, labels, containers and the rest of the spec. */
const SHAPES = [
  ["debug", undefined, [{ image: "tools/shell:5", command: ["sleep", "3600"] }]],
  [
    "web",
    { app: "web", tier: "front" },
    [
      {
        image: "shop/web:2.7",
        ports: [port("http", 8080), port("metrics", 9090)],
        readinessProbe: probe("/ready", 8080),
      },
    ],
  ],
  [
    "cache",
    { app: "cache" },
    [
      {
        image: "mirror.example/cache:7",
        resources: { limits: { memory: "1Gi" }, requests: { cpu: "500m", memory: "1Gi" } },
      },
    ],
  ],
  [
    "database",
    { app: "database" },
    [
      {
        image: "shop/database:16",
        ports: [port("sql", 5432)],
        env: [{ name: "PASSWORD", valueFrom: { secretKeyRef: { name: "database", key: "password" } } }],
        volumeMounts: [mount("data", "/var/lib/data")],
      },
    ],
    { volumes: [{ name: "data", persistentVolumeClaim: { claimName: "database" } }] },
  ],
  [
    "worker",
    { app: "worker" },
    [
      {
        image: "shop/worker:2.7",
        args: ["--queue", "orders"],
        env: [
          { name: "REGION", value: "south" },
          { name: "THREADS", value: "4" },
        ],
      },
    ],
    { tolerations: [{ key: "example.com/batch", operator: "Exists", effect: "NoSchedule" }] },
  ],
  [
    "agent",
    undefined,
    [
      {
        image: "ops/agent:0.9",
        securityContext: { allowPrivilegeEscalation: true },
        volumeMounts: [mount("logs", "/logs")],
      },
    ],
    { volumes: [{ name: "logs", hostPath: { path: "/var/log", type: "Directory" } }] },
  ],
  [
    "report",
    { app: "report" },
    [{ image: "shop/report:1", command: ["report", "--daily"], volumeMounts: [mount("settings", "/etc/report")] }],
    { restartPolicy: "Never", volumes: [{ name: "settings", configMap: { name: "report", defaultMode: 420 } }] },
  ],
  [
    "api",
    { app: "api" },
    [
      { image: "shop/api:3.1", ports: [port("grpc", 9000)], livenessProbe: probe("/live", 9001) },
      { name: "proxy", image: "ops/proxy:1.30" },
    ],
  ],
];

const CONTAINER_DEFAULTS = {
  resources: {},
  terminationMessagePath: "/dev/termination-log",
  terminationMessagePolicy: "File",
  imagePullPolicy: "IfNotPresent",
};
const SPEC_DEFAULTS = {
  restartPolicy: "Always",
  terminationGracePeriodSeconds: 30,
  dnsPolicy: "ClusterFirst",
  securityContext: {},
  schedulerName: "default-scheduler",
  enableServiceLinks: true,
};
const LIST_KEYS = {
  containers: ["name"],
  env: ["name"],
  volumes: ["name"],
  volumeMounts: ["mountPath"],
  ports: ["containerPort", "protocol"],
};

/** The FieldsV1 of a manager that set all of a value. */
function fieldsOf(value, field) {
  if (typeof value !== "object" || (Array.isArray(value) && !LIST_KEYS[field])) return {};
  const keyOf = (item) => JSON.stringify(Object.fromEntries(LIST_KEYS[field].map((key) => [key, item[key]])));
  const entries = Array.isArray(value)
    ? value.map((item) => [`k:${keyOf(item)}`, fieldsOf(item, "item")])
    : Object.entries(value).map(([key, child]) => [`f:${key}`, fieldsOf(child, key)]);
  const ownsItself = entries.length > 0 && ![undefined, "metadata", "spec", "containers"].includes(field);
  return Object.fromEntries(ownsItself ? [[".", {}], ...entries] : entries);
}

export const pods = ["default", "shop", "lab"].flatMap((namespace) =>
  SHAPES.map(([name, labels, containers, rest]) => {
    const spec = {
      containers: containers.map((one) => ({ name, ...CONTAINER_DEFAULTS, ...one })),
      ...SPEC_DEFAULTS,
      ...rest,
    };
    const fieldsV1 = fieldsOf({ ...(labels && { metadata: { labels } }), spec });
    const manager = { manager: "kubectl-create", operation: "Update", apiVersion: "v1", time: "2026-01-01T00:00:00Z" };
    const managedFields = [{ ...manager, fieldsType: "FieldsV1", fieldsV1 }];
    return {
      kind: "Pod",
      apiVersion: "v1",
      metadata: { name, namespace, ...(labels && { labels }), managedFields },
      spec,
      status: {},
    };
  }),
);

const kind = { group: "", version: "v1", kind: "Pod" };
const resource = { group: "", version: "v1", resource: "pods" };

export const reviews = pods.map((object, index) => ({
  kind: "AdmissionReview",
  apiVersion: "admission.k8s.io/v1",
  request: {
    uid: `00000000-0000-4000-8000-${String(index).padStart(12, "0")}`,
    kind,
    resource,
    requestKind: kind,
    requestResource: resource,
    name: object.metadata.name,
    namespace: object.metadata.namespace,
    operation: "CREATE",
    userInfo: { username: "admin", uid: "admin", groups: ["system:masters", "system:authenticated"] },
    object,
    oldObject: null,
    dryRun: true,
    options: { kind: "CreateOptions", apiVersion: "meta.k8s.io/v1", dryRun: ["All"] },
  },
}));
