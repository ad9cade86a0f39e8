# Gives each container the requests of its Pod's size class, unless it has its own.
apiVersion: celgraft.io/v1alpha1
kind: ClusterReferenceData
metadata: {name: sizes}
spec:
  data:
    small: {cpu: 100m, memory: 128Mi}
    large: {cpu: "1", memory: 2Gi}
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: sized}
spec:
  template:
    name: args[0].name
    resources:
      requests: ref.sizes[args[1]]
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: default-resources}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  variables:
    - {name: size, expression: "object.metadata.?labels.size.orValue('small')"}
  mutations:
    - existingValues: Keep
      template:
        spec:
          containers: object.spec.containers.fragment('sized', variables.size)
