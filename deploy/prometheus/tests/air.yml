rule_files: [../rules/air.yml]
tests:
  - name: the air at a school reaches its limit, then passes it
    interval: 1m
    input_series:
      - { series: 'depotair_air_to_limit_ratio{site="p", receptor="школа", pollutant="NO2+SO2"}', values: 1 1.255 }
    alert_rule_test:
      - { eval_time: 0m, alertname: DepotairAirOverLimit }
      - eval_time: 1m
        alertname: DepotairAirOverLimit
        exp_alerts:
          - exp_labels: { severity: warning, site: p, receptor: школа, pollutant: NO2+SO2 }
            exp_annotations:
              summary: "p, школа: NO2+SO2 could reach 125.5% of its limit in the air. This is the regulatory worst case, not a measurement."
              summary_ru: "p, школа: приземная концентрация NO2+SO2 может достигать 1,25 ПДК. Это расчёт для худших условий, а не измерение."
              link: "/?site=p&view=air&of=NO2%2BSO2"

  - name: a steady rate is too high only while adverse weather lasts
    interval: 1m
    input_series:
      - { series: 'depotair_site_rate_grams_per_second{site="p", pollutant="CO", window="20m"}', values: 0.9x2 }
      - { series: 'depotair_reduced_limit_grams_per_second{site="p", pollutant="CO", window="20m"}', values: _ 0.8 stale }
      - { series: 'depotair_adverse_weather_degree{site="p"}', values: 0 2 0 }
    alert_rule_test:
      - { eval_time: 0m, alertname: DepotairRateOverReducedLimit }
      - eval_time: 1m
        alertname: DepotairRateOverReducedLimit
        exp_alerts:
          - exp_labels: { severity: critical, site: p, pollutant: CO, window: 20m }
            exp_annotations:
              summary: "p, whole site: in adverse weather, the 20m rate of CO is 112.5% of its reduced limit."
              summary_ru: "p, объект в целом: в период НМУ мощность выброса CO составляет 112,5% сниженного норматива."
              link: "/?site=p&view=weather"
      - { eval_time: 2m, alertname: DepotairRateOverReducedLimit }
