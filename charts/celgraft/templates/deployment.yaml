{{- $secret := include "celgraft.mountedSecret" . }}
{{- $clientCA := .Values.tls.clientCA }}
{{- if and $clientCA.name (not $clientCA.configMap) }}
{{- fail "tls.clientCA.name needs tls.clientCA.configMap." }}
{{- end }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
spec:
  replicas: {{ .Values.replicas }}
  strategy:
    {{- if and .Values.hostNetwork (gt (int .Values.replicas) 1) }}
    # A node's ports hold one replica, so there may be no room for another.
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
    {{- else }}
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
    {{- end }}
  selector:
    matchLabels:
      {{- include "celgraft.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "celgraft.labels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      serviceAccountName: celgraft
      enableServiceLinks: false
      # The delay, then the longest that the API server waits for a review.
      terminationGracePeriodSeconds: {{ add .Values.shutdownDelaySeconds 30 }}
      {{- if .Values.hostNetwork }}
      hostNetwork: true
      {{- end }}
      securityContext:
        {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- range $field := list "imagePullSecrets" "priorityClassName" "nodeSelector" "tolerations" "affinity" }}
      {{- with get $.Values $field }}
      {{- dict $field . | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      topologySpreadConstraints:
        {{- with .Values.topologySpreadConstraints }}
        {{- toYaml . | nindent 8 }}
        {{- else }}
        {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
        - topologyKey: {{ . }}
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          matchLabelKeys: [pod-template-hash]
          labelSelector:
            matchLabels:
              {{- include "celgraft.selector" $ | nindent 14 }}
        {{- end }}
        {{- end }}
      containers:
        - name: celgraft
          {{- with .Values.image }}
          {{- $version := ternary (print "@" .digest) (print ":" (.tag | default $.Chart.AppVersion)) (not (empty .digest)) }}
          image: {{ print .repository $version | quote }}
          imagePullPolicy: {{ .pullPolicy }}
          {{- end }}
          args:
            - serve
            - --namespace
            - {{ .Release.Namespace | quote }}
            - --port
            - {{ .Values.ports.webhook | quote }}
            - --metrics-port
            - {{ .Values.ports.metrics | quote }}
            - --shutdown-delay
            - {{ .Values.shutdownDelaySeconds | quote }}
            - --log-level
            - {{ .Values.logLevel }}
            - --timeout
            - {{ .Values.webhook.timeoutSeconds | quote }}
            {{- if ne (int .Values.service.port) 443 }}
            - --service-port
            - {{ .Values.service.port | quote }}
            {{- end }}
            {{- range .Values.webhook.exemptNamespaces }}
            - --exempt-namespace
            - {{ quote . }}
            {{- end }}
            {{- if $secret }}
            - --tls-dir
            - /etc/celgraft/tls
            {{- end }}
            {{- if $clientCA.configMap }}
            - --client-ca
            - /etc/celgraft/client-ca/ca.crt
            {{- end }}
            {{- with $clientCA.name }}
            - --client-name
            - {{ quote . }}
            {{- end }}
          env:
            - name: NODE_OPTIONS
              value: --max-old-space-size={{ .Values.heapMiB }}
          ports:
            - {name: webhook, containerPort: {{ .Values.ports.webhook }}}
            - {name: metrics, containerPort: {{ .Values.ports.metrics }}}
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 5
          # Patient, since restarting a replica that is only busy adds to the load on the others.
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          terminationMessagePolicy: FallbackToLogsOnError
      {{- if or $secret $clientCA.configMap }}
          volumeMounts:
            {{- if $secret }}
            - {name: tls, mountPath: /etc/celgraft/tls, readOnly: true}
            {{- end }}
            {{- if $clientCA.configMap }}
            - {name: client-ca, mountPath: /etc/celgraft/client-ca, readOnly: true}
            {{- end }}
      volumes:
        {{- if $secret }}
        - name: tls
          secret:
            secretName: {{ quote $secret }}
        {{- end }}
        {{- if $clientCA.configMap }}
        - name: client-ca
          configMap:
            name: {{ quote $clientCA.configMap }}
            items:
              - {key: {{ quote $clientCA.key }}, path: ca.crt}
        {{- end }}
      {{- end }}
