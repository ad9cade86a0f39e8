apiVersion: v1
kind: Namespace
metadata:
  name: celgraft
  labels:
    pod-security.kubernetes.io/enforce: restricted
