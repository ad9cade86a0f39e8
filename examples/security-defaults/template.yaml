# In namespaces labelled `security: defaults`, fills in the settings that the restricted Pod Security Standard asks
# for. What a Pod sets itself stays.
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: restricted}
spec:
  template:
    name: args[0].name
    securityContext:
      allowPrivilegeEscalation: false
      capabilities: {drop: ["'ALL'"]}
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterFragment
metadata: {name: all-restricted}
spec:
  # Kubernetes refuses allowPrivilegeEscalation: false beside privileged or CAP_SYS_ADMIN.
  template: >-
    args[0].filter(c, !c.?securityContext.privileged.orValue(false) &&
      !('CAP_SYS_ADMIN' in c.?securityContext.capabilities.add.orValue([]))).fragment('restricted')
---
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: security-defaults}
spec:
  priority: 100 # After the templates that add containers.
  matchConstraints:
    namespaceSelector:
      matchLabels: {security: defaults}
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], operations: [CREATE], resources: [pods]}
  matchConditions:
    - {name: linux, expression: "object.spec.?os.name.orValue('linux') == 'linux'"}
  mutations:
    - existingValues: Keep
      template:
        spec:
          securityContext:
            runAsNonRoot: true
            seccompProfile: {type: "'RuntimeDefault'"}
          initContainers: fragment('all-restricted', object.spec.initContainers)
          containers: fragment('all-restricted', object.spec.containers)
