# Labels each Pod with the team that owns its namespace.
apiVersion: celgraft.io/v1alpha1
kind: ClusterReferenceData
metadata: {name: teams}
spec:
  data: {default: platform, shop: retail}
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: team-label}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  mutations:
    - template:
        metadata:
          labels:
            team: ref.teams[?request.namespace].orValue('unowned')
