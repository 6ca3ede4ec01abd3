# Nodes that fit. Each starts as many workers as its CPU limit allows.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
nameSuffix: -worker
labels:
  - includeSelectors: true
    pairs:
      app.kubernetes.io/component: worker
resources:
  - ../node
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
                resources:
                  requests: {cpu: "2", memory: 8Gi}
                  limits: {cpu: "2", memory: 8Gi}
