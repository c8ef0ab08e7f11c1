groups:
  - name: pepfleet
    rules:
      - alert: PepfleetHasNoWorkers
        expr: max(pepfleet_fleet_backlog_by_needs) > 0 and max(pepfleet_fleet_workers) == 0
        for: 5m
        annotations:
          summary: Jobs are waiting, and the fleet has no worker
      - alert: PepfleetIsLosingWorkers
        expr: sum(increase(pepfleet_job_retries_total{reason="lost"}[10m])) > 10
        annotations:
          summary: Workers keep dying or falling silent in the middle of tasks
