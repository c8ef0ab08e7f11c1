# A whole fleet on one host: three NATS servers, workers and a dispatcher.
# Run deploy/build.sh first; docs/how-to/deploy.md has the commands. Only the profile "metrics" publishes a port.

x-locked: &locked
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # The name of a server that is down is not refused but left unanswered, by default for 5 s.
  dns_opt: ["timeout:1", "attempts:1"]

x-nats: &nats
  <<: *locked
  image: ${FLEET_IMAGE:-pepfleet}-nats
  restart: unless-stopped
  environment:
    PEPFLEET_TOKEN:
    FLEET_ROUTE_SECRET:
    FLEET_ROUTES: >-
      ["nats://route:${FLEET_ROUTE_SECRET:-}@nats1:6222",
      "nats://route:${FLEET_ROUTE_SECRET:-}@nats2:6222",
      "nats://route:${FLEET_ROUTE_SECRET:-}@nats3:6222"]

x-pepfleet: &pepfleet
  <<: *locked
  image: ${FLEET_IMAGE:-pepfleet}
  user: ${FLEET_USER:-65532:65532}
  depends_on: [nats1, nats2, nats3]
  environment:
    PEPFLEET_NATS: nats://nats1:4222,nats://nats2:4222,nats://nats3:4222
    PEPFLEET_TOKEN:
  working_dir: /data
  volumes:
    - ${FLEET_DATA:-./deploy/data}:/data
    - ./examples:/examples:ro
    - ${FLEET_PLUGINS:-./deploy/plugins}:/plugins:ro
  tmpfs: [/tmp]

services:
  nats1:
    <<: *nats
    build: {context: ., dockerfile: deploy/nats.Dockerfile}
    command: [--name, nats1]
  nats2:
    <<: *nats
    command: [--name, nats2]
  nats3:
    <<: *nats
    command: [--name, nats3]

  worker:
    <<: *pepfleet
    build: {context: ., dockerfile: deploy/pepfleet.Dockerfile}
    command: [worker, --storage, /data, --plugin-dir, /plugins, --metrics, "0.0.0.0:9464"]
    restart: unless-stopped
    stop_grace_period: 2m # to finish the running tasks

  # Only for "run": its arguments are pepfleet's.
  dispatcher:
    <<: *pepfleet
    profiles: [job]
    command: [status]

  monitor:
    <<: *pepfleet
    profiles: [metrics]
    command: [monitor, --metrics, "0.0.0.0:9464"]
    restart: unless-stopped

  # "deploy/build.sh prometheus" builds this image.
  prometheus:
    <<: *locked
    profiles: [metrics]
    image: ${FLEET_IMAGE:-pepfleet}-prometheus
    restart: unless-stopped
    networks: [default, published]
    ports: ["127.0.0.1:${FLEET_PROMETHEUS_PORT:-9090}:9090"]
    volumes:
      - ./deploy/telemetry/prometheus-compose.yaml:/etc/prometheus/prometheus.yaml:ro
      - ./deploy/telemetry/alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - prometheus:/prometheus

volumes:
  prometheus:

networks:
  published: # Docker publishes no port of an internal network.
  default:
    internal: true # remove this to reach S3 or a telemetry collector
