# One digest. If its dispatcher dies, the next one keeps the finished parts.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: pepfleet-digest-
  namespace: pepfleet
spec:
  backoffLimit: 3
  podReplacementPolicy: Failed # never two dispatchers at once
  podFailurePolicy:
    rules:
      - action: FailJob # a usage error
        onExitCodes: {operator: In, values: [2]}
  template:
    metadata:
      labels: {app: pepfleet-job}
    spec:
      restartPolicy: Never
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
        - name: dispatcher
          image: pepfleet:0.1.0
          # It waits long enough for workers, and their nodes, to come up from none.
          args: [digest, /data/proteome.fasta, --missed, "2", --parts, /data/peptides, --worker-wait, 15m]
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
            requests: {cpu: 500m, memory: 512Mi}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: data
          persistentVolumeClaim: {claimName: pepfleet-data}
        - name: tmp
          emptyDir: {}
