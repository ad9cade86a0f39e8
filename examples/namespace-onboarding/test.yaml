apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a namespace with a plan gets its quota and policy
    request:
      object: {apiVersion: v1, kind: Namespace, metadata: {name: search, labels: {plan: starter}}}
    expect:
      generated:
        - kind: ResourceQuota
          metadata: {name: plan, namespace: search}
          spec: {hard: {pods: "20", requests.memory: 8Gi}}
        - kind: NetworkPolicy
          spec: {podSelector: {}, ingress: [{from: [{podSelector: {}}]}]}
  - name: one without a plan gets nothing
    request:
      object: {apiVersion: v1, kind: Namespace, metadata: {name: lab}}
    expect:
      generated: []
