apiVersion: celgraft.io/v1alpha1
kind: Test
context:
  - {apiVersion: v1, kind: Namespace, metadata: {name: edge, labels: {images: mirrored}}}
cases:
  - name: images of known registries go through the mirror
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: edge}
        spec:
          initContainers:
            - {name: setup, image: "quay.io/acme/setup:2"}
          containers:
            - {name: web, image: "nginx:1.27"}
            - {name: cache, image: "docker.io/redis:7"}
            - {name: tool, image: "acme/tool:1"}
            - {name: own, image: "registry.example:5000/cart:1.4"}
    expect:
      contains:
        spec:
          initContainers:
            - {name: setup, image: "mirror.example/quay/acme/setup:2"}
          containers:
            - {name: web, image: "mirror.example/docker/library/nginx:1.27"}
            - {name: cache, image: "mirror.example/docker/library/redis:7"}
            - {name: tool, image: "mirror.example/docker/acme/tool:1"}
            - {name: own, image: "registry.example:5000/cart:1.4"}
  - name: only the new debug container is changed
    request:
      subresource: ephemeralcontainers
      oldObject:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: edge}
        spec:
          containers: [{name: app, image: "app:1"}]
          ephemeralContainers: [{name: first, image: "busybox:1"}]
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: edge}
        spec:
          containers: [{name: app, image: "app:1"}]
          ephemeralContainers: [{name: first, image: "busybox:1"}, {name: second, image: "busybox:1"}]
    expect:
      contains:
        spec:
          containers: [{name: app, image: "app:1"}]
          ephemeralContainers:
            - {name: first, image: "busybox:1"}
            - {name: second, image: "mirror.example/docker/library/busybox:1"}
  - name: other namespaces are left alone
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app}
        spec: {containers: [{name: app, image: "app:1"}]}
    expect:
      unchanged: true
