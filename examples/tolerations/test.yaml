apiVersion: celgraft.io/v1alpha1
kind: Test
context:
  - {apiVersion: v1, kind: Namespace, metadata: {name: training, labels: {node-pool: gpu}}}
cases:
  - name: the pool's toleration joins the Pod's own
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: training}
        spec:
          containers: [{name: app, image: "app:1"}]
          tolerations: [{key: spot, operator: Exists}]
    expect:
      contains:
        spec:
          nodeSelector: {pool: gpu}
          tolerations:
            - {key: spot}
            - {key: pool, value: gpu, effect: NoSchedule}
  - name: other namespaces are left alone
    request:
      objectFile: ../requests/pod.yaml
    expect:
      unchanged: true
