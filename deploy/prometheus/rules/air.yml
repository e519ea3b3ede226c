groups:
  - name: depotair-air
    rules:
      - alert: DepotairAirOverLimit
        expr: max by (site, receptor, pollutant) (last_over_time(depotair_air_to_limit_ratio[5m])) > 1 + 1e-9
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ $labels.receptor }}: {{ $labels.pollutant }} could reach {{ humanizePercentage $value }}
            of its limit in the air. This is the regulatory worst case, not a measurement.
          summary_ru: >-
            {{ $labels.site }}, {{ $labels.receptor }}: приземная концентрация {{ $labels.pollutant }} может достигать
            {{ printf "%.2f" $value | reReplaceAll "[.]" "," }} ПДК. Это расчёт для худших условий, а не измерение.
          link: "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&view=air&of={{ urlquery $labels.pollutant }}"

      # A reduced limit ends with its period, which `last_over_time` alone would outlast.
      - alert: DepotairRateOverReducedLimit
        expr: |
          max without (job, instance) (
            (last_over_time(depotair_rate_grams_per_second[5m]) or last_over_time(depotair_site_rate_grams_per_second[5m]))
            / last_over_time(depotair_reduced_limit_grams_per_second[5m])
          ) > 1 + 1e-9
          and on (site) last_over_time(depotair_adverse_weather_degree[5m]) > 0
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ or $labels.source "whole site" }}: in adverse weather, the {{ $labels.window }} rate of
            {{ $labels.pollutant }} is {{ humanizePercentage $value }} of its reduced limit.
          summary_ru: >-
            {{ $labels.site }}, {{ or $labels.source "объект в целом" }}: в период НМУ мощность выброса {{ $labels.pollutant }}
            составляет {{ humanizePercentage $value | reReplaceAll "[.]" "," }} сниженного норматива.
          link: "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&view=weather"
