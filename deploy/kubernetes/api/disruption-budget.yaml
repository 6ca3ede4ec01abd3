apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: batten
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/component: api
