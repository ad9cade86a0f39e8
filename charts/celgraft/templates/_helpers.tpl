{{- define "celgraft.selector" -}}
app.kubernetes.io/name: celgraft
{{- end }}

{{- define "celgraft.labels" -}}
{{ include "celgraft.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
{{- end }}

{{/* A cluster has one installation, so names do not depend on the release's. */}}
{{- define "celgraft.metadata" -}}
name: celgraft
namespace: {{ .Release.Namespace | quote }}
labels:
  {{- include "celgraft.labels" . | nindent 2 }}
{{- end }}

{{/* The Secret to mount, or nothing if the controller makes its own certificates. */}}
{{- define "celgraft.mountedSecret" -}}
{{- if and .Values.tls.certManager.enabled .Values.tls.existingSecret }}
{{- fail "Set tls.certManager.enabled or tls.existingSecret, not both." }}
{{- end }}
{{- ternary "celgraft-serving" .Values.tls.existingSecret .Values.tls.certManager.enabled }}
{{- end }}

{{- define "celgraft.namespacedKinds" -}}
templates, fragments, referencedata
{{- end }}

{{- define "celgraft.kinds" -}}
{{ include "celgraft.namespacedKinds" . }}, clustertemplates, clusterfragments, clusterreferencedata
{{- end }}
