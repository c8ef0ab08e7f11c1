# The configuration of Prometheus in the profile "metrics" of docker-compose.yml.
global:
  scrape_interval: 5s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: pepfleet-fleet
    static_configs:
      - targets: ["monitor:9464"]
  - job_name: pepfleet-workers # Docker gives the name an address for each worker.
    dns_sd_configs:
      - {names: [worker], type: A, port: 9464, refresh_interval: 10s}
