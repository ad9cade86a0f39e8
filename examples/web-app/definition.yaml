# A small resource of your own. templates.yaml turns each into a ConfigMap, a Deployment and a Service.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata: {name: webapps.example.com}
spec:
  group: example.com
  scope: Namespaced
  names: {kind: WebApp, plural: webapps}
  versions:
    - name: v1
      served: true
      storage: true
      schema:
        openAPIV3Schema:
          type: object
          required: [spec]
          properties:
            spec:
              type: object
              required: [image]
              properties:
                image: {type: string}
                replicas: {type: integer, default: 1}
                port: {type: integer, default: 8080}
                settings: {type: object, additionalProperties: {type: string}}
---
# Lets the controller watch WebApps and keep what they yield. It may keep ConfigMaps already.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: celgraft-web-app
  labels: {celgraft.io/aggregate-to-controller: "true"}
rules:
  - {apiGroups: [example.com], resources: [webapps], verbs: [get, list, watch]}
  - {apiGroups: [apps], resources: [deployments], verbs: [get, list, watch, create, patch, delete]}
  - {apiGroups: [""], resources: [services], verbs: [get, list, watch, create, patch, delete]}
