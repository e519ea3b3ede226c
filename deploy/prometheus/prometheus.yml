global:
  scrape_interval: 15s
  scrape_timeout: 15s
  evaluation_interval: 15s
  external_labels:
    # The query service as people's browsers reach it, for the links in alerts.
    page: http://127.0.0.1:8000

rule_files:
  - rules/*.yml

alerting:
  alert_relabel_configs:
    - { action: labeldrop, regex: page }
  alertmanagers:
    - static_configs:
        - targets: ["alertmanager:9093"]

# The depotair_history_* series come from the ledger, for queries that say origin="ledger".
remote_read:
  - url: http://query:8000/v1/prometheus/read
    authorization: &token
      type: Bearer # Older releases assume it everywhere but in discovery.
      credentials_file: /secrets/prometheus/token
    required_matchers: { origin: ledger }
    read_recent: true
    filter_external_labels: false

# The rules and dashboards select by these job names.
scrape_configs:
  # The service lists itself once for every few hundred sites, so that each scrape stays short.
  - job_name: depotair-query
    authorization: *token
    http_sd_configs:
      - url: http://query:8000/v1/prometheus/targets
        authorization: *token
        refresh_interval: 15s

  - job_name: depotair-worker
    static_configs:
      - targets: ["worker-1:9701", "worker-2:9701"]

  - job_name: depotair-alertmanager
    static_configs:
      - targets: ["alertmanager:9093"]
