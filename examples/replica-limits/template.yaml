# One template, and a few lines of data for each namespace that wants it: see instances.yaml.
apiVersion: celgraft.io/v1alpha1
kind: ClusterTemplate
metadata: {name: replica-limits}
spec:
  matchConstraints:
    resourceRules:
      - {apiGroups: [apps], apiVersions: [v1], operations: [CREATE, UPDATE], resources: [deployments, deployments/scale]}
  paramKind: {apiVersion: celgraft.io/v1alpha1, kind: ReferenceData}
  paramRef: {name: replica-limits, parameterNotFoundAction: Allow}
  paramSchema:
    type: object
    required: [max]
    properties:
      min: {type: integer, minimum: 0, default: 0}
      max: {type: integer}
    x-kubernetes-validations:
      - {rule: self.min <= self.max, message: min must not be above max}
  variables:
    - {name: limits, expression: params.spec.data}
    # A Scale leaves out 0, and a Deployment's default is 1.
    - {name: replicas, expression: "object.?spec.replicas.orValue(request.kind.kind == 'Scale' ? 0 : 1)"}
  validations:
    - expression: variables.replicas >= variables.limits.min && variables.replicas <= variables.limits.max
      messageExpression: "'run from %d to %d replicas'.format([variables.limits.min, variables.limits.max])"
