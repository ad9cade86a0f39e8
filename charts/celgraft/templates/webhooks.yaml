{{- /* The controller owns `webhooks`. Without that field an upgrade leaves it alone, and an uninstall still deletes it. */}}
{{- range list "Mutating" "Validating" }}
---
apiVersion: admissionregistration.k8s.io/v1
kind: {{ . }}WebhookConfiguration
metadata:
  name: celgraft
  labels:
    {{- include "celgraft.selector" $ | nindent 4 }}
{{- end }}
