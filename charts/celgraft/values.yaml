image:
  repository: celgraft
  # By default, the chart's appVersion. A digest takes the tag's place.
  tag: ""
  digest: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

replicas: 2
logLevel: info
# How long a stopping replica serves on, while the Service forgets it.
shutdownDelaySeconds: 5

webhook:
  timeoutSeconds: 10
  # Beside kube-system, node leases and the release's namespace, which are always exempt.
  exemptNamespaces: []

service:
  port: 443

# By default the controller makes and renews its own certificates.
tls:
  # A kubernetes.io/tls Secret with ca.crt, for celgraft.NAMESPACE.svc.
  existingSecret: ""
  certManager:
    enabled: false
    # By default the chart makes a CA and an Issuer.
    issuerRef: {}
  # Answer only callers with a certificate from the CA in this ConfigMap, and with this common name if one is given.
  clientCA:
    configMap: ""
    key: ca.crt
    name: ""

crds:
  install: true

rbac:
  # More rights for the controller, such as get, list and watch on a params kind.
  extraRules: []
  # Let templates generate ConfigMaps, ResourceQuotas, LimitRanges and NetworkPolicies.
  generateDefaults: true
  # Let whoever is `admin` of a namespace write its Templates, Fragments and ReferenceData.
  aggregateToAdmin: false
  # Let whoever has `view` read them.
  aggregateToView: false

# Keep the memory limit 512 MiB above the heap: connections, bodies and answers lie outside it.
heapMiB: 256
resources:
  requests:
    cpu: 100m
    memory: 192Mi
  limits:
    memory: 768Mi

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

# By default, replicas spread over nodes and zones where they can.
topologySpreadConstraints: []
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
podLabels: {}
podAnnotations: {}
# For a control plane that cannot reach pod addresses.
hostNetwork: false
ports:
  webhook: 9443
  metrics: 8080
podSecurityContext:
  runAsNonRoot: true
  seccompProfile:
    type: RuntimeDefault

networkPolicy:
  enabled: false
  # NetworkPolicy peers. An empty list lets every address reach that port.
  webhookFrom: []
  metricsFrom: []
  apiServerPorts: [443, 6443, 8443]

serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}

prometheusRule:
  enabled: false
  labels: {}
