# What the fault suite adds to docker-compose.yml.

x-job: &job
  environment:
    PEPFLEET_PLUGIN: /data/slow
  volumes: ["small:/small"]

services:
  # The suite asks the monitoring port who leads.
  nats1: {command: [--name, nats1, --http_port, "8222"], restart: "no"}
  nats2: {command: [--name, nats2, --http_port, "8222"], restart: "no"}
  nats3: {command: [--name, nats3, --http_port, "8222"], restart: "no"}
  worker:
    <<: *job
    command: [worker, --slots, "1", --storage, /data, --storage, /small]
    restart: "no"
  dispatcher: *job

volumes:
  small:
    driver_opts: {type: tmpfs, device: tmpfs, o: "size=1m,mode=1777"}
