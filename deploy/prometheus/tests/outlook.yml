rule_files: [../rules/outlook.yml]
evaluation_interval: 15m
tests:
  - name: doubts and a forecast last a day, through a failed scrape
    interval: 15m
    input_series:
      - series: depotair_doubted_grams{site="p", source="pump", kind="unlogged_fuel", pollutant="NO2"}
        values: 1143000x9 stale 1143000x99
      - { series: 'depotair_doubted_fuel_kilograms{site="p", source="pump", kind="unlogged_fuel"}', values: 18000x110 }
      - { series: 'depotair_doubted_fuel_kilograms{site="p", source="pump", kind="excess_fuel"}', values: 300x110 }
      - { series: 'depotair_doubted_fuel_kilograms{site="p", source="pump", kind="overlapping_duty"}', values: 20x110 }
      - { series: 'depotair_fee_forecast_above_permit{site="p", currency="RUB"}', values: 1234.5x110 }
      - { series: 'depotair_fee_forecast_above_permit{site="q", currency="RUB"}', values: 0x110 }
    alert_rule_test:
      - { eval_time: 23h, alertname: DepotairFuelWithoutDutyLogs }
      - { eval_time: 23h, alertname: DepotairFuelDoubtful }
      - { eval_time: 23h, alertname: DepotairFeeAbovePermit }
      - eval_time: 24h
        alertname: DepotairFuelWithoutDutyLogs
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: pump }
            exp_annotations:
              summary: "p, pump: locomotives took fuel and have no duty logs, so about 1143.0 kg of NO2, and the other substances with it, are missing from the totals."
              summary_ru: "p, pump: тепловозы получили топливо, но данных об их работе нет. В итогах не учтено около 1143,0 кг NO2, как и остальные вещества."
              link: "/?site=p&source=pump"
      - eval_time: 24h
        alertname: DepotairFuelDoubtful
        exp_alerts:
          - exp_labels: { severity: info, site: p, source: pump }
            exp_annotations:
              summary: "p, pump: 320 kg of fuel may count twice, or in the wrong place. `depotair fuel --doubts` says why."
              summary_ru: "p, pump: 320 кг топлива, возможно, учтено дважды или не там, где сожжено."
              link: "/?site=p&source=pump"
      - eval_time: 24h
        alertname: DepotairFeeAbovePermit
        exp_alerts:
          - exp_labels: { severity: info, site: p, currency: RUB }
            exp_annotations:
              summary: "p: this year's fee is on course to include 1234.50 RUB for emissions above the permit."
              summary_ru: "p: по прогнозу плата за год включит 1234,50 RUB за выбросы сверх нормативов."
              link: "/?site=p&view=fees"
