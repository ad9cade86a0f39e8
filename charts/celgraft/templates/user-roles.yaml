apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: celgraft-tenant
  labels:
    {{- include "celgraft.labels" . | nindent 4 }}
    {{- if .Values.rbac.aggregateToAdmin }}
    rbac.authorization.k8s.io/aggregate-to-admin: "true"
    {{- end }}
rules:
  - apiGroups: [celgraft.io]
    resources: [{{ include "celgraft.namespacedKinds" . }}]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: celgraft-viewer
  labels:
    {{- include "celgraft.labels" . | nindent 4 }}
    {{- if .Values.rbac.aggregateToView }}
    rbac.authorization.k8s.io/aggregate-to-view: "true"
    {{- end }}
rules:
  - apiGroups: [celgraft.io]
    resources: [{{ include "celgraft.kinds" . }}]
    verbs: [get, list, watch]
