apiVersion: v1
kind: Service
metadata:
  {{- include "celgraft.metadata" . | nindent 2 }}
spec:
  selector:
    {{- include "celgraft.selector" . | nindent 4 }}
  ports:
    - {name: webhook, port: {{ .Values.service.port }}, targetPort: webhook}
    - {name: metrics, port: 8080, targetPort: metrics}
