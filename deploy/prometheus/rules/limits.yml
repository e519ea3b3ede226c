# A limit of the whole site has no `source`, and so pairs with the depotair_site_* series.
# `max without` makes one alert of several query services. The factor forgives rounding, as `depotair limits` does.
# A failed scrape removes every series at once, so all rules read through `last_over_time`: without it an
# alert would end, and its `for` start again.
groups:
  - name: depotair-limits
    rules:
      - alert: DepotairRateOverLimit
        expr: |
          max without (job, instance) (
            (last_over_time(depotair_rate_grams_per_second[5m]) or last_over_time(depotair_site_rate_grams_per_second[5m]))
            / last_over_time(depotair_limit_grams_per_second[5m])
          ) > 1 + 1e-9
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ or $labels.source "whole site" }}: the {{ $labels.window }} rate of
            {{ $labels.pollutant }} is {{ humanizePercentage $value }} of its limit.
          summary_ru: >-
            {{ $labels.site }}, {{ or $labels.source "объект в целом" }}: мощность выброса {{ $labels.pollutant }}
            за {{ if eq $labels.window "1h" }}1 ч{{ else }}20 мин{{ end }} составляет
            {{ humanizePercentage $value | reReplaceAll "[.]" "," }} норматива.
          link: &limit "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&source={{ urlquery $labels.source }}&pollutant={{ urlquery $labels.pollutant }}#limits"

      # Late events raise a window that has already passed, which the rule above never sees.
      - alert: DepotairPeakOverLimitToday
        expr: |
          max without (job, instance) (
            (
              last_over_time(depotair_peak_grams_per_second{period="day"}[5m])
              or last_over_time(depotair_site_peak_grams_per_second{period="day"}[5m])
            ) / ignoring (period) last_over_time(depotair_limit_grams_per_second[5m])
          ) > 1 + 1e-9
          unless on (site, source, pollutant, window) ALERTS{alertname="DepotairRateOverLimit"}
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ or $labels.source "whole site" }}: today's {{ $labels.window }} peak of
            {{ $labels.pollutant }} was {{ humanizePercentage $value }} of its limit.
          summary_ru: >-
            {{ $labels.site }}, {{ or $labels.source "объект в целом" }}: максимальный разовый выброс {{ $labels.pollutant }}
            за {{ if eq $labels.window "1h" }}1 ч{{ else }}20 мин{{ end }} сегодня составил
            {{ humanizePercentage $value | reReplaceAll "[.]" "," }} норматива.
          link: *limit

      - alert: DepotairYearlyLimitExceeded
        expr: |
          max without (job, instance, period) (
            (
              last_over_time(depotair_emissions_grams{period="year"}[15m])
              or last_over_time(depotair_site_emissions_grams{period="year"}[15m])
            ) / last_over_time(depotair_limit_grams[15m])
          ) > 1 + 1e-9
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ or $labels.source "whole site" }}: this year's {{ $labels.pollutant }}
            is {{ humanizePercentage $value }} of its limit.
          summary_ru: >-
            {{ $labels.site }}, {{ or $labels.source "объект в целом" }}: валовый выброс {{ $labels.pollutant }}
            с начала года составляет {{ humanizePercentage $value | reReplaceAll "[.]" "," }} норматива.
          link: *limit

      - alert: DepotairYearlyLimitAtRisk
        expr: |
          max without (job, instance, period) (
            last_over_time(depotair_forecast_grams[15m]) / last_over_time(depotair_limit_grams[15m])
          ) > 1 + 1e-9
          unless on (site, source, pollutant) ALERTS{alertname="DepotairYearlyLimitExceeded"}
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ or $labels.source "whole site" }}: this year's {{ $labels.pollutant }}
            is on course for {{ humanizePercentage $value }} of its limit.
          summary_ru: >-
            {{ $labels.site }}, {{ or $labels.source "объект в целом" }}: по прогнозу валовый выброс {{ $labels.pollutant }}
            за год составит {{ humanizePercentage $value | reReplaceAll "[.]" "," }} норматива.
          link: *limit
