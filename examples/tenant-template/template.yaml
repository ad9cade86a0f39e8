# A team's own rule, which needs no cluster administrator: each container in `billing` gets the team's proxy.
apiVersion: v1
kind: ConfigMap
metadata: {name: proxy, namespace: billing}
data: {url: "http://proxy.billing:3128"}
---
apiVersion: celgraft.io/v1alpha1
kind: ReferenceData
metadata: {name: proxy, namespace: billing}
spec:
  configMapRef: {name: proxy}
---
apiVersion: celgraft.io/v1alpha1
kind: Template
metadata: {name: proxy, namespace: billing}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  mutations:
    - existingValues: Keep
      template:
        spec:
          containers: >-
            object.spec.containers.map(c, {'name': c.name, 'env': [{'name': 'HTTPS_PROXY', 'value': ref.proxy.url}]})
