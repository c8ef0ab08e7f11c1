# Serves the fleet's backlog, also while there is no worker.
apiVersion: v1
kind: Service
metadata:
  name: pepfleet-monitor
spec:
  selector: {app: pepfleet-monitor}
  ports:
    - {name: metrics, port: 9464}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pepfleet-monitor
spec:
  selector:
    matchLabels: {app: pepfleet-monitor}
  template:
    metadata:
      labels: {app: pepfleet-monitor}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: monitor
          image: pepfleet:0.1.0
          args: [monitor]
          env:
            - {name: PEPFLEET_NATS, value: "nats://nats-0.nats:4222,nats://nats-1.nats:4222,nats://nats-2.nats:4222"}
            - {name: PEPFLEET_USER, value: pepfleet}
            - name: PEPFLEET_PASSWORD
              valueFrom:
                secretKeyRef: {name: pepfleet, key: password}
            - {name: PEPFLEET_METRICS, value: "0.0.0.0:9464"}
            - {name: PEPFLEET_LOG_FORMAT, value: json}
          ports:
            - {name: metrics, containerPort: 9464}
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: 50m, memory: 64Mi}
