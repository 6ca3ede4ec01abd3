apiVersion: apps/v1
kind: Deployment
metadata:
  name: batten
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: batten
  template:
    metadata:
      labels:
        app.kubernetes.io/name: batten
    spec:
      automountServiceAccountToken: false
      # Service links would add BATTEN_* variables of their own.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: batten
          image: batten
          env:
            - name: BATTEN_TOKEN_FILE
              value: /run/secrets/batten/tokens
            - name: BATTEN_DATABASE
              valueFrom:
                secretKeyRef:
                  name: batten
                  key: database
          ports:
            - name: http
              containerPort: 8080
          # A pod stays among a service's endpoints for some seconds after it is told to end.
          lifecycle:
            preStop:
              exec: {command: [sleep, "10"]}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tokens, mountPath: /run/secrets/batten, readOnly: true}
            - {name: downloads, mountPath: /tmp}
      volumes:
        - name: downloads
          emptyDir: {}
        - name: tokens
          secret:
            secretName: batten
            defaultMode: 0440
            items:
              - {key: tokens, path: tokens}
