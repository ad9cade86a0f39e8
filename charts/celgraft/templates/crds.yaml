{{- /* Not in the chart's crds/ folder, which Helm never upgrades. An annotation keeps them on uninstall. */}}
{{- if .Values.crds.install }}
{{ .Files.Get "files/crds.yaml" }}
{{- end }}
