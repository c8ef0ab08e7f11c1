# prometheus --config.file prometheus.yaml
# Each target is the --metrics address of one process.
global:
  scrape_interval: 5s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: pepfleet-fleet # "pepfleet serve" or "pepfleet monitor"
    static_configs:
      - targets: ["127.0.0.1:9464"]
  - job_name: pepfleet-workers
    static_configs:
      - targets: ["127.0.0.1:9465"]
  - job_name: pepfleet-jobs # up only while a job runs
    static_configs:
      - targets: ["127.0.0.1:9466"]
