apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a Pod gets the team of its namespace
    request:
      objectFile: ../requests/pod.yaml
    expect:
      contains:
        metadata:
          labels: {team: retail}
  - name: a namespace that no team owns is marked so
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app, namespace: lab, labels: {app: demo}}
        spec: {containers: [{name: app, image: "app:1"}]}
    expect:
      contains:
        metadata:
          labels: {app: demo, team: unowned}
