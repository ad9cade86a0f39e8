apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a container gets the proxy
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: billing}
        spec: {containers: [{name: app, image: "app:1"}]}
    expect:
      contains:
        spec:
          containers:
            - {name: app, env: [{name: HTTPS_PROXY, value: "http://proxy.billing:3128"}]}
  - name: the value follows the ConfigMap
    context:
      - {apiVersion: v1, kind: ConfigMap, metadata: {name: proxy, namespace: billing}, data: {url: "http://other:80"}}
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: billing}
        spec: {containers: [{name: app, image: "app:1"}]}
    expect:
      contains:
        spec:
          containers:
            - {name: app, env: [{name: HTTPS_PROXY, value: "http://other:80"}]}
  - name: the template does not reach another namespace
    request:
      objectFile: ../requests/pod.yaml
    expect:
      unchanged: true
