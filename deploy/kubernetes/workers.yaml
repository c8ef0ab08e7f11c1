apiVersion: apps/v1
kind: Deployment
metadata:
  name: pepfleet-worker
spec:
  selector:
    matchLabels: {app: pepfleet-worker}
  template:
    metadata:
      labels: {app: pepfleet-worker}
    spec:
      # On SIGTERM a worker finishes its tasks. If this runs out first, they go to others.
      terminationGracePeriodSeconds: 600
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
        - name: worker
          image: pepfleet:0.1.0
          args: [worker, --slots, "4", --storage, /data]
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
            requests: {cpu: "4", memory: 2Gi}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: pepfleet-data}
        - name: tmp
          emptyDir: {}
---
# KEDA keeps a worker for every 8 unfinished tasks that need no plugin, and none while there is no such job.
# For workers with a plugin, copy this file under other names, and put the plugin in place of "none", as in "retention@1.0.0".
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: pepfleet-worker
spec:
  scaleTargetRef: {name: pepfleet-worker}
  minReplicaCount: 0
  maxReplicaCount: 64
  pollingInterval: 5
  cooldownPeriod: 120
  triggers:
    - type: metrics-api
      metadata:
        url: http://pepfleet-monitor.pepfleet.svc:9464/metrics
        format: prometheus
        valueLocation: pepfleet_fleet_backlog_by_needs{needs="none"}
        targetValue: "8"
