apiVersion: v1
kind: Service
metadata:
  name: batten
spec:
  ports:
    - {name: http, port: 80, targetPort: http}
