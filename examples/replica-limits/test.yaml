apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: production needs two replicas
    request:
      object: {apiVersion: apps/v1, kind: Deployment, metadata: {name: app, namespace: production}, spec: {replicas: 1}}
    expect:
      denied: run from 2 to 20 replicas
  - name: staging may run one
    request:
      object: {apiVersion: apps/v1, kind: Deployment, metadata: {name: app, namespace: staging}, spec: {replicas: 1}}
    expect:
      unchanged: true
  - name: kubectl scale is held to the limits too
    request:
      operation: UPDATE
      subresource: deployments/scale
      object: {apiVersion: autoscaling/v1, kind: Scale, metadata: {name: app, namespace: staging}, spec: {replicas: 3}}
    expect:
      denied: run from 0 to 2 replicas
  - name: a namespace without an instance has no limits
    request:
      object: {apiVersion: apps/v1, kind: Deployment, metadata: {name: app, namespace: lab}, spec: {replicas: 50}}
    expect:
      unchanged: true
