# Adds a log shipper to Pods that ask for one with the label `logs: ship`.
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: log-sidecar}
spec:
  matchConstraints:
    objectSelector:
      matchLabels: {logs: ship}
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  syntax: Interpolated
  mutations:
    - template:
        spec:
          initContainers:
            - name: log-shipper
              image: registry.example/log-shipper:3
              restartPolicy: Always
              env:
                - {name: STREAM, value: "${request.namespace}/logs"}
