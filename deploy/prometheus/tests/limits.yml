rule_files: [../rules/limits.yml]
tests:
  - name: a source's rate at its limit, over it, and back under
    interval: 1m
    input_series:
      - series: depotair_limit_grams_per_second{site="p", source="yard", pollutant="CO", window="1h"}
        values: 0.3x2
      - series: depotair_rate_grams_per_second{site="p", source="yard", pollutant="CO", window="1h"}
        values: 0.30000000000000004 0.45 0.1
      - series: depotair_peak_grams_per_second{site="p", source="yard", pollutant="CO", window="1h", period="day"}
        values: 0.30000000000000004 0.45 0.45
      # The limit is for none of these: another window, source or period, or the whole site.
      - series: depotair_rate_grams_per_second{site="p", source="yard", pollutant="CO", window="20m"}
        values: 9x2
      - series: depotair_rate_grams_per_second{site="p", source="wash", pollutant="CO", window="1h"}
        values: 9x2
      - series: depotair_peak_grams_per_second{site="p", source="yard", pollutant="CO", window="1h", period="month"}
        values: 9x2
      - series: depotair_site_rate_grams_per_second{site="p", pollutant="CO", window="1h"}
        values: 9x2
    alert_rule_test:
      - { eval_time: 0m, alertname: DepotairRateOverLimit }
      - { eval_time: 0m, alertname: DepotairPeakOverLimitToday }
      - eval_time: 1m
        alertname: DepotairRateOverLimit
        exp_alerts:
          - exp_labels: { severity: critical, site: p, source: yard, pollutant: CO, window: 1h }
            exp_annotations:
              summary: "p, yard: the 1h rate of CO is 150% of its limit."
              summary_ru: "p, yard: мощность выброса CO за 1 ч составляет 150% норматива."
              link: "/?site=p&source=yard&pollutant=CO#limits"
      - { eval_time: 1m, alertname: DepotairPeakOverLimitToday }
      - { eval_time: 2m, alertname: DepotairRateOverLimit }
      - eval_time: 2m
        alertname: DepotairPeakOverLimitToday
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: yard, pollutant: CO, window: 1h }
            exp_annotations:
              summary: "p, yard: today's 1h peak of CO was 150% of its limit."
              summary_ru: "p, yard: максимальный разовый выброс CO за 1 ч сегодня составил 150% норматива."
              link: "/?site=p&source=yard&pollutant=CO#limits"

  - name: the whole site's rate, from two query services, and then a peak that only late events make
    interval: 1m
    input_series:
      - series: depotair_limit_grams_per_second{instance="a", site="p", pollutant="CO", window="20m"}
        values: 0.5x1
      - series: depotair_limit_grams_per_second{instance="b", site="p", pollutant="CO", window="20m"}
        values: 0.5x1
      - series: depotair_site_rate_grams_per_second{instance="a", site="p", pollutant="CO", window="20m"}
        values: 0.6 0
      - series: depotair_site_rate_grams_per_second{instance="b", site="p", pollutant="CO", window="20m"}
        values: 0.6 0
      - series: depotair_site_peak_grams_per_second{instance="a", site="p", pollutant="CO", window="20m", period="day"}
        values: 0.6 1
    alert_rule_test:
      - eval_time: 0m
        alertname: DepotairRateOverLimit
        exp_alerts:
          - exp_labels: { severity: critical, site: p, pollutant: CO, window: 20m }
            exp_annotations:
              summary: "p, whole site: the 20m rate of CO is 120% of its limit."
              summary_ru: "p, объект в целом: мощность выброса CO за 20 мин составляет 120% норматива."
              link: "/?site=p&source=&pollutant=CO#limits"
      - eval_time: 1m
        alertname: DepotairPeakOverLimitToday
        exp_alerts:
          - exp_labels: { severity: warning, site: p, pollutant: CO, window: 20m }
            exp_annotations:
              summary: "p, whole site: today's 20m peak of CO was 200% of its limit."
              summary_ru: "p, объект в целом: максимальный разовый выброс CO за 20 мин сегодня составил 200% норматива."
              link: "/?site=p&source=&pollutant=CO#limits"

  - name: yearly limits kept, then at risk from minute 70, then exceeded from minute 140
    interval: 1m
    input_series:
      - series: depotair_limit_grams{site="p", source="yard", pollutant="CO", period="year"}
        values: 800x150
      - series: depotair_forecast_grams{site="p", source="yard", pollutant="CO", period="year"}
        values: 800x69 1000x9 stale 1000x69 # With a failed scrape.
      - series: depotair_emissions_grams{site="p", source="yard", pollutant="CO", period="year"}
        values: 800x139 880x10
      - series: depotair_limit_grams{site="p", pollutant="CO", period="year"}
        values: 1000x150
      - series: depotair_forecast_grams{site="p", pollutant="CO", period="year"}
        values: 900x69 1100x80
      - series: depotair_site_emissions_grams{site="p", pollutant="CO", period="year"}
        values: 850x139 1010x10
      # Off site, so in no limit.
      - series: depotair_emissions_grams{site="p", source="street", pollutant="CO", period="year"}
        values: 9000x150
    alert_rule_test:
      - { eval_time: 69m, alertname: DepotairYearlyLimitAtRisk }
      - { eval_time: 129m, alertname: DepotairYearlyLimitAtRisk }
      - eval_time: 130m
        alertname: DepotairYearlyLimitAtRisk
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: yard, pollutant: CO }
            exp_annotations:
              summary: "p, yard: this year's CO is on course for 125% of its limit."
              summary_ru: "p, yard: по прогнозу валовый выброс CO за год составит 125% норматива."
              link: "/?site=p&source=yard&pollutant=CO#limits"
          - exp_labels: { severity: warning, site: p, pollutant: CO }
            exp_annotations:
              summary: "p, whole site: this year's CO is on course for 110% of its limit."
              summary_ru: "p, объект в целом: по прогнозу валовый выброс CO за год составит 110% норматива."
              link: "/?site=p&source=&pollutant=CO#limits"
      - { eval_time: 139m, alertname: DepotairYearlyLimitExceeded }
      - eval_time: 140m
        alertname: DepotairYearlyLimitExceeded
        exp_alerts:
          - exp_labels: { severity: critical, site: p, source: yard, pollutant: CO }
            exp_annotations:
              summary: "p, yard: this year's CO is 110% of its limit."
              summary_ru: "p, yard: валовый выброс CO с начала года составляет 110% норматива."
              link: "/?site=p&source=yard&pollutant=CO#limits"
          - exp_labels: { severity: critical, site: p, pollutant: CO }
            exp_annotations:
              summary: "p, whole site: this year's CO is 101% of its limit."
              summary_ru: "p, объект в целом: валовый выброс CO с начала года составляет 101% норматива."
              link: "/?site=p&source=&pollutant=CO#limits"
      - { eval_time: 140m, alertname: DepotairYearlyLimitAtRisk }
