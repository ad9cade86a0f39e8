apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a Pod without a size is small
    request:
      objectFile: ../requests/pod.yaml
    expect:
      contains:
        spec:
          containers:
            - {name: cart, resources: {requests: {cpu: 100m, memory: 128Mi}}}
  - name: a container keeps the requests that it has
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, labels: {size: large}}
        spec:
          containers:
            - {name: app, image: "app:1", resources: {requests: {cpu: 250m}}}
    expect:
      contains:
        spec:
          containers:
            - {name: app, resources: {requests: {cpu: 250m, memory: 2Gi}}}
