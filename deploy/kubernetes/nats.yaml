# Three JetStream servers. They hold only tickets, which dispatchers replace, so no volume has to last.
apiVersion: v1
kind: ConfigMap
metadata:
  name: nats
data:
  nats.conf: |
    server_name: $POD_NAME
    port: 4222
    http_port: 8222
    authorization { user: pepfleet, password: $CLIENT_PASSWORD }
    jetstream { store_dir: /store, max_memory_store: 256MB, max_file_store: 1GB }
    cluster {
      name: pepfleet
      port: 6222
      no_advertise: true
      authorization { user: route, password: $ROUTE_PASSWORD }
      routes: [$ROUTE_0, $ROUTE_1, $ROUTE_2]
    }
---
apiVersion: v1
kind: Service
metadata:
  name: nats
spec:
  clusterIP: None
  publishNotReadyAddresses: true # the servers must find each other to become ready
  selector: {app: nats}
  ports:
    - {name: client, port: 4222}
    - {name: cluster, port: 6222}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: nats
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: nats}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: nats
spec:
  serviceName: nats
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: nats}
  template:
    metadata:
      labels: {app: nats}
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
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: nats}
      containers:
        - name: nats
          image: pepfleet-nats:0.1.0
          command: [/nats-server, --config, /etc/nats/nats.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: CLIENT_SECRET
              valueFrom:
                secretKeyRef: {name: pepfleet, key: password}
            - name: ROUTE_SECRET
              valueFrom:
                secretKeyRef: {name: pepfleet, key: route-password}
            # The server parses these, so without quotes a password that begins with a digit would be a number.
            - {name: CLIENT_PASSWORD, value: '"$(CLIENT_SECRET)"'}
            - {name: ROUTE_PASSWORD, value: '"$(ROUTE_SECRET)"'}
            - {name: ROUTE_0, value: '"nats://route:$(ROUTE_SECRET)@nats-0.nats:6222"'}
            - {name: ROUTE_1, value: '"nats://route:$(ROUTE_SECRET)@nats-1.nats:6222"'}
            - {name: ROUTE_2, value: '"nats://route:$(ROUTE_SECRET)@nats-2.nats:6222"'}
          ports:
            - {name: client, containerPort: 4222}
            - {name: cluster, containerPort: 6222}
            - {name: monitor, containerPort: 8222}
          livenessProbe:
            httpGet: {path: "/healthz?js-enabled-only=true", port: monitor}
          readinessProbe:
            httpGet: {path: "/healthz?js-server-only=true", port: monitor}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
          volumeMounts:
            - {name: config, mountPath: /etc/nats}
            - {name: store, mountPath: /store}
      volumes:
        - name: config
          configMap: {name: nats}
        - name: store
          emptyDir: {}
