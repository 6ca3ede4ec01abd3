# API nodes and workers that share one PostgreSQL queue. They need the secret `batten`, with the
# keys `database` (a postgresql:// URL) and `tokens`: see docs/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - api
  - worker
images:
  - name: batten
    newName: registry.example.com/batten
    newTag: 0.1.0
