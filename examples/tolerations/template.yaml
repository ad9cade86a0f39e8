# Sends the Pods of a namespace labelled `node-pool: NAME` to that pool's nodes, and lets them past its taint.
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: node-pool}
spec:
  matchConstraints:
    namespaceSelector:
      matchExpressions:
        - {key: node-pool, operator: Exists}
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  syntax: Interpolated
  variables:
    - {name: pool, expression: "namespaceObject.metadata.labels['node-pool']"}
  mutations:
    - unkeyedLists: Union # Tolerations have no key, so the default would replace the Pod's own.
      template:
        spec:
          nodeSelector:
            pool: ${variables.pool}
          tolerations:
            - {key: pool, operator: Equal, value: "${variables.pool}", effect: NoSchedule}
