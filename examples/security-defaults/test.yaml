apiVersion: celgraft.io/v1alpha1
kind: Test
context:
  - {apiVersion: v1, kind: Namespace, metadata: {name: payments, labels: {security: defaults}}}
cases:
  - name: a plain Pod gets every default
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: payments}
        spec: {containers: [{name: app, image: "app:1"}]}
    expect:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: payments}
        spec:
          securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
          containers:
            - name: app
              image: app:1
              securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
  - name: a Pod's own settings stay
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: agent, namespace: payments}
        spec:
          securityContext: {runAsNonRoot: false}
          containers:
            - {name: agent, image: "agent:1", securityContext: {privileged: true}}
    expect:
      contains:
        spec:
          securityContext: {runAsNonRoot: false}
          containers:
            - {name: agent, securityContext: {allowPrivilegeEscalation: null}}
  - name: other namespaces are left alone
    request:
      objectFile: ../requests/pod.yaml
    expect:
      unchanged: true
