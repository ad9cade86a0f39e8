apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a Pod that asks gets the shipper
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: shop, labels: {logs: ship}}
        spec: {containers: [{name: app, image: "app:1"}]}
    expect:
      contains:
        spec:
          initContainers:
            - name: log-shipper
              restartPolicy: Always
              env: [{name: STREAM, value: shop/logs}]
  - name: other Pods are left alone
    request:
      objectFile: ../requests/pod.yaml
    expect:
      unchanged: true
