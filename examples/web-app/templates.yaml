apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: app-labels}
spec:
  template:
    app.kubernetes.io/name: args[0].metadata.name
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: app-metadata}
spec:
  template:
    name: args[0].metadata.name
    labels: fragment('app-labels', args[0])
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: web-app}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [example.com], apiVersions: [v1], operations: [CREATE, UPDATE], resources: [webapps]}
  syntax: Interpolated
  generate:
    - name: settings
      apiVersion: v1
      kind: ConfigMap
      template:
        metadata: ${fragment('app-metadata', object)}
        data: ${object.spec.?settings}
    - name: deployment
      apiVersion: apps/v1
      kind: Deployment
      template:
        metadata: ${fragment('app-metadata', object)}
        spec:
          replicas: ${object.spec.replicas}
          selector:
            matchLabels: ${fragment('app-labels', object)}
          template:
            metadata:
              labels: ${fragment('app-labels', object)}
            spec:
              containers:
                - name: app
                  image: ${object.spec.image}
                  ports:
                    - containerPort: ${object.spec.port}
                  envFrom:
                    - configMapRef:
                        name: ${object.metadata.name}
    - name: service
      apiVersion: v1
      kind: Service
      template:
        metadata: ${fragment('app-metadata', object)}
        spec:
          selector: ${fragment('app-labels', object)}
          ports:
            - port: 80
              targetPort: ${object.spec.port}
