rule_files: [../rules/checks.yml]
evaluation_interval: 5m
tests:
  - name: each problem comes by itself and is put right
    interval: 5m
    input_series:
      - { series: 'depotair_check_problems{site="p", kind="vehicle", problem="failed"}', values: 2 0 0 0 }
      - { series: 'depotair_check_problems{site="p", kind="outlet", problem="failed"}', values: 0 0 0 0 }
      - { series: 'depotair_check_problems{site="p", kind="cleaner", problem="overdue"}', values: 0 1 0 0 }
      - { series: 'depotair_check_problems{site="p", kind="cleaner", problem="below_claim"}', values: 0 0 3 0 }
      - { series: 'depotair_check_problems{site="p", kind="vehicle", problem="retest"}', values: 1x99 stale _x2 1x185 0 } # With 15 minutes of failed scrapes.
    alert_rule_test:
      - eval_time: 0m
        alertname: DepotairCheckFailed
        exp_alerts:
          - exp_labels: { severity: warning, site: p, kind: vehicle }
            exp_annotations:
              summary: "p: 2 vehicle(s) failed the last check."
              summary_ru: "p: не прошли последний контроль ТС: 2."
              link: "/?site=p#checks"
      - { eval_time: 5m, alertname: DepotairCheckFailed }
      - eval_time: 5m
        alertname: DepotairCleanerOverdue
        exp_alerts:
          - exp_labels: { severity: warning, site: p }
            exp_annotations:
              summary: "p: 1 gas cleaner(s) overdue for inspection."
              summary_ru: "p: газоочистных установок с просроченной проверкой: 1."
              link: "/?site=p#checks"
      - { eval_time: 10m, alertname: DepotairCleanerOverdue }
      - { eval_time: 5m, alertname: DepotairCleanerBelowClaim }
      - eval_time: 10m
        alertname: DepotairCleanerBelowClaim
        exp_alerts:
          - exp_labels: { severity: warning, site: p }
            exp_annotations:
              summary: "p: 3 gas cleaner(s) capture less than the site file claims."
              summary_ru: "p: газоочистных установок с эффективностью ниже заявленной: 3."
              link: "/?site=p#checks"
      - { eval_time: 23h, alertname: DepotairRetestDue }
      - eval_time: 24h
        alertname: DepotairRetestDue
        exp_alerts:
          - exp_labels: { severity: info, site: p, kind: vehicle }
            exp_annotations:
              summary: "p: 1 vehicle(s) had an unstable or invalid check, and no retest."
              summary_ru: "p: не повторены нестабильные или недействительные измерения: 1."
              link: "/?site=p#checks"
      - { eval_time: 24h5m, alertname: DepotairRetestDue }
