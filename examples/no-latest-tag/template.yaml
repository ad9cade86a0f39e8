# Refuses Pods that run an image tagged `latest`.
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: no-latest-tag}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  validations:
    - expression: "!(object.spec.containers + object.spec.?initContainers.orValue([])).exists(c, c.image.endsWith(':latest'))"
      message: name a version of the image, not latest
