{{- if .Values.tls.certManager.enabled }}
{{- if not .Values.tls.certManager.issuerRef }}
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: celgraft-self-signed
  namespace: {{ quote .Release.Namespace }}
spec:
  selfSigned: {}
---
# The CA outlives serving certificates and keeps its key, so replicas that renew at different times are all trusted.
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: celgraft-ca
  namespace: {{ quote .Release.Namespace }}
spec:
  isCA: true
  commonName: celgraft-ca
  secretName: celgraft-ca
  duration: 87600h
  privateKey: {algorithm: ECDSA, size: 256, rotationPolicy: Never}
  issuerRef: {kind: Issuer, name: celgraft-self-signed}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
spec:
  ca: {secretName: celgraft-ca}
---
{{- end }}
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
spec:
  secretName: {{ include "celgraft.mountedSecret" . }}
  dnsNames: [celgraft.{{ .Release.Namespace }}.svc]
  usages: [digital signature, server auth]
  privateKey: {algorithm: ECDSA, size: 256}
  issuerRef:
    {{- .Values.tls.certManager.issuerRef | default (dict "kind" "Issuer" "name" "celgraft") | toYaml | nindent 4 }}
{{- end }}
