# Nodes that take requests and fit nothing.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
nameSuffix: -api
labels:
  - includeSelectors: true
    pairs:
      app.kubernetes.io/name: batten
      app.kubernetes.io/component: api
resources:
  - ../node
  - service.yaml
  - disruption-budget.yaml
patches:
  - patch: |
      apiVersion: apps/v1
      kind: Deployment
      metadata:
        name: batten
      spec:
        template:
          spec:
            containers:
              - name: batten
                env:
                  - {name: BATTEN_WORKERS, value: "0"}
                resources:
                  requests: {cpu: 500m, memory: 1Gi}
                  limits: {memory: 4Gi}
