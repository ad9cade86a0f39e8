apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: celgraft
  labels:
    {{- include "celgraft.labels" . | nindent 4 }}
rules:
  - apiGroups: [celgraft.io]
    resources: [{{ include "celgraft.kinds" . }}]
    verbs: [get, list, watch]
  - apiGroups: [celgraft.io]
    resources: [{{ include "celgraft.kinds" . | replace "," "/status," }}/status]
    verbs: [patch]
  - apiGroups: [""]
    resources: [namespaces, configmaps]
    verbs: [get, list, watch]
  - apiGroups: [apiextensions.k8s.io]
    resources: [customresourcedefinitions]
    verbs: [get, list, watch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create, patch]
  - apiGroups: [authorization.k8s.io]
    resources: [subjectaccessreviews]
    verbs: [create]
  # Server-side apply names what it creates, so this cannot create any other configuration.
  - apiGroups: [admissionregistration.k8s.io]
    resources: [mutatingwebhookconfigurations, validatingwebhookconfigurations]
    resourceNames: [celgraft]
    verbs: [get, list, watch, create, update, patch]
  # This role owns a configuration that the controller re-creates, so that uninstalling removes that too.
  - apiGroups: [rbac.authorization.k8s.io]
    resources: [clusterroles]
    resourceNames: [celgraft]
    verbs: [get]
  {{- /*
  These are not aggregated: when a part and its aggregate are deleted together, as on uninstalling, Kubernetes may
  create the aggregate again, and that would stop the next install.
  */}}
  {{- if .Values.rbac.generateDefaults }}
  - apiGroups: [""]
    resources: [configmaps, resourcequotas, limitranges]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies]
    verbs: [get, list, watch, create, patch, delete]
  {{- end }}
  {{- with .Values.rbac.extraRules }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: celgraft-aggregated
  labels:
    {{- include "celgraft.labels" . | nindent 4 }}
aggregationRule:
  clusterRoleSelectors:
    - matchLabels:
        celgraft.io/aggregate-to-controller: "true"
{{- range list "celgraft" "celgraft-aggregated" }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ . }}
  labels:
    {{- include "celgraft.labels" $ | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ . }}}
subjects:
  - {kind: ServiceAccount, name: celgraft, namespace: {{ quote $.Release.Namespace }}}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [celgraft]
    verbs: [get, list, watch, update]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [celgraft-generation]
    verbs: [update]
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [create]
  {{- if not (include "celgraft.mountedSecret" .) }}
  - apiGroups: [""]
    resources: [secrets]
    resourceNames: [celgraft-tls]
    verbs: [get, list, watch, update]
  - apiGroups: [""]
    resources: [secrets]
    verbs: [create]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: celgraft}
subjects:
  - {kind: ServiceAccount, name: celgraft, namespace: {{ quote .Release.Namespace }}}
