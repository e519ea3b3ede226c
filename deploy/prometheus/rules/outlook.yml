groups:
  - name: depotair-outlook
    rules:
      # A shift's log may follow its fuel by some hours.
      - alert: DepotairFuelWithoutDutyLogs
        expr: |
          max by (site, source) (last_over_time(depotair_doubted_grams{kind="unlogged_fuel", pollutant="NO2"}[1h])) / 1000 > 0
        for: 1d
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ $labels.source }}: locomotives took fuel and have no duty logs, so about
            {{ printf "%.1f" $value }} kg of NO2, and the other substances with it, are missing from the totals.
          summary_ru: >-
            {{ $labels.site }}, {{ $labels.source }}: тепловозы получили топливо, но данных об их работе нет. В итогах
            не учтено около {{ printf "%.1f" $value | reReplaceAll "[.]" "," }} кг NO2, как и остальные вещества.
          link: &source "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&source={{ urlquery $labels.source }}"

      - alert: DepotairFuelDoubtful
        expr: |
          sum by (site, source) (
            max by (site, source, kind) (last_over_time(depotair_doubted_fuel_kilograms{kind!="unlogged_fuel"}[1h]))
          ) > 0
        for: 1d
        labels: { severity: info }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ $labels.source }}: {{ printf "%.0f" $value }} kg of fuel may count twice, or in the
            wrong place. `depotair fuel --doubts` says why.
          summary_ru: >-
            {{ $labels.site }}, {{ $labels.source }}: {{ printf "%.0f" $value }} кг топлива, возможно, учтено дважды или
            не там, где сожжено.
          link: *source

      - alert: DepotairFeeAbovePermit
        expr: max by (site, currency) (last_over_time(depotair_fee_forecast_above_permit[1h])) > 0
        for: 1d
        labels: { severity: info }
        annotations:
          summary: >-
            {{ $labels.site }}: this year's fee is on course to include {{ printf "%.2f" $value }} {{ $labels.currency }}
            for emissions above the permit.
          summary_ru: >-
            {{ $labels.site }}: по прогнозу плата за год включит {{ printf "%.2f" $value | reReplaceAll "[.]" "," }}
            {{ $labels.currency }} за выбросы сверх нормативов.
          link: "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&view=fees"
