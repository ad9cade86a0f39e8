apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a WebApp yields its three resources, with the definition's defaults
    request:
      objectFile: ../requests/web-app.yaml
    expect:
      generated:
        - {kind: ConfigMap, metadata: {name: cart, namespace: shop}, data: {CURRENCY: EUR}}
        - kind: Deployment
          spec:
            replicas: 1
            template:
              spec:
                containers: [{name: app, image: "registry.example/cart:1.4"}]
        - {kind: Service, spec: {ports: [{port: 80, targetPort: 8080}]}}
  - name: a WebApp needs an image
    request:
      object: {apiVersion: example.com/v1, kind: WebApp, metadata: {name: cart}, spec: {replicas: 2}}
    expect:
      denied: image
