# Gives each namespace labelled `plan: starter` or `plan: standard` a quota, and closes it to other namespaces.
apiVersion: celgraft.io/v1alpha1
kind: ClusterReferenceData
metadata: {name: plans}
spec:
  data:
    starter: {pods: "20", requests.memory: 8Gi}
    standard: {pods: "200", requests.memory: 64Gi}
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: namespace-onboarding}
spec:
  matchConstraints:
    objectSelector:
      matchExpressions:
        - {key: plan, operator: In, values: [starter, standard]}
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE, UPDATE], resources: [namespaces]}
  syntax: Interpolated
  generate:
    - name: quota
      apiVersion: v1
      kind: ResourceQuota
      template:
        metadata: {name: plan}
        spec:
          hard: ${ref.plans[object.metadata.labels.plan]}
    - name: isolation
      apiVersion: networking.k8s.io/v1
      kind: NetworkPolicy
      template:
        metadata: {name: same-namespace}
        spec:
          podSelector: {}
          ingress:
            - from: [{podSelector: {}}]
