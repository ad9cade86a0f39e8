# The build applies this file to itself, so that the code cache holds what a typical command runs.
apiVersion: celgraft.io/v1alpha1
kind: ClusterReferenceData
metadata: {name: sizes}
spec: {data: {small: {cpu: 100m}}}
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: sized}
spec:
  syntax: Interpolated
  template: {name: "${args[0].name}", resources: {requests: "${ref.sizes[?args[1]]}"}}
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: warm-up}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  mutations:
    - template:
        metadata:
          labels:
            names: "has(object.spec) ? object.spec.containers.map(c, c.name + '-').join() : {'a': 'b'}.a"
        spec:
          containers: object.spec.containers.fragment('sized', 'small')
---
apiVersion: v1
kind: Pod
metadata: {name: pod}
spec:
  containers:
    - {name: app, image: "app:1"}
