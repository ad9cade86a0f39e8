# In namespaces labelled `images: mirrored`, pulls images through a mirror. An image that already names the mirror
# has no entry in the table, so a second pass leaves it alone.
apiVersion: celgraft.io/v1alpha1
kind: ClusterReferenceData
metadata: {name: mirrors}
spec:
  data:
    docker.io: mirror.example/docker
    ghcr.io: mirror.example/ghcr
    quay.io: mirror.example/quay
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: full-image}
spec:
  # The name as the container runtime reads it: nginx is docker.io/library/nginx.
  template: >-
    cel.bind(image, args[0].matches('^([^/]*[.:][^/]*|localhost)/') ? args[0] : 'docker.io/' + args[0],
      image.matches('^docker[.]io/[^/]*$') ? image.replace('/', '/library/') : image)
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: mirrored}
spec:
  template:
    name: args[0].name
    image: >-
      cel.bind(parts, fragment('full-image', args[0].image).split('/', 2),
        parts[0] in ref.mirrors ? ref.mirrors[parts[0]] + '/' + parts[1] : args[0].image)
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: registry-mirror}
spec:
  priority: 100 # After the templates that add containers.
  matchConstraints:
    namespaceSelector:
      matchLabels: {images: mirrored}
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  mutations:
    - template:
        spec:
          initContainers: object.spec.initContainers.fragment('mirrored')
          containers: object.spec.containers.fragment('mirrored')
---
# `kubectl debug` adds its container through a subresource. Those that the Pod already has may not change.
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: registry-mirror-debug}
spec:
  priority: 100
  matchConstraints:
    namespaceSelector:
      matchLabels: {images: mirrored}
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [UPDATE], resources: [pods/ephemeralcontainers]}
  variables:
    - {name: known, expression: "oldObject.spec.?ephemeralContainers.orValue([]).map(c, c.name)"}
  mutations:
    - template:
        spec:
          ephemeralContainers: object.spec.ephemeralContainers.filter(c, !(c.name in variables.known)).fragment('mirrored')
