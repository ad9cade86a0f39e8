apiVersion: celgraft.io/v1alpha1
kind: ReferenceData
metadata: {name: replica-limits, namespace: production}
spec:
  data: {min: 2, max: 20}
---
apiVersion: celgraft.io/v1alpha1
kind: ReferenceData
metadata: {name: replica-limits, namespace: staging}
spec:
  data: {max: 2}
