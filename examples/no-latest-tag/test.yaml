apiVersion: celgraft.io/v1alpha1
kind: Test
cases:
  - name: a version is allowed
    request:
      objectFile: ../requests/pod.yaml
    expect:
      unchanged: true
  - name: latest is refused in an init container too
    request:
      object:
        apiVersion: v1
        kind: Pod
        metadata: {name: app}
        spec:
          initContainers: [{name: setup, image: "setup:latest"}]
          containers: [{name: app, image: "app:1"}]
    expect:
      denied: name a version of the image
