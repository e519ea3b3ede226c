groups:
  - name: depotair-silence
    rules:
      # How long a source and its devices may be silent. The first line that matches wins, so put an exception on top:
      #   3 * depotair_source_info{site="park-3", source="yard"} or
      - record: depotair:silence_allowed:seconds
        expr: |
          86400 * max by (site, source) (
            1 * depotair_source_info{type=~"parking|multistorey_parking|driveway|road_traffic"} or
            2 * depotair_source_info{type=~"locomotives"} or
            7 * depotair_source_info{type=~"service_bay|vehicle_wash|fleet_fuel"} or
            100 * depotair_source_info{type=~"engine_run_in|engine_tests|exhaust_test|smoke_test|waste_water"} or
            370 * depotair_source_info{type=~"coach_boilers|track_machines|noise_check|gas_cleaner"} or
            35 * depotair_source_info
          )

      - alert: DepotairSourceSilent
        expr: |
          time() - max by (site, source) (last_over_time(depotair_last_event_timestamp_seconds[10m]))
          > last_over_time(depotair:silence_allowed:seconds[10m])
        # A backlog that is being stored looks like silence for a while.
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }}, {{ $labels.source }}: no event for {{ humanizeDuration $value }}."
          summary_ru: >-
            {{ $labels.site }}, {{ $labels.source }}: нет событий уже
            {{ humanizeDuration $value | reReplaceAll " [0-9]+m.*" "" | reReplaceAll "d" " сут" | reReplaceAll "h" " ч" }}.
          link: &source "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&view=gaps&source={{ urlquery $labels.source }}"

      - alert: DepotairDeviceSilent
        expr: |
          time() - max by (site, source, device) (last_over_time(depotair_device_last_event_timestamp_seconds[10m]) > 0)
          > on (site, source) group_left last_over_time(depotair:silence_allowed:seconds[10m])
          unless on (site, source) ALERTS{alertname="DepotairSourceSilent", alertstate="firing"}
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: >-
            {{ $labels.site }}, {{ $labels.source }}: no event from {{ $labels.device }}
            for {{ humanizeDuration $value }}.
          summary_ru: >-
            {{ $labels.site }}, {{ $labels.source }}: от устройства {{ $labels.device }} нет событий уже
            {{ humanizeDuration $value | reReplaceAll " [0-9]+m.*" "" | reReplaceAll "d" " сут" | reReplaceAll "h" " ч" }}.
          link: *source

      - alert: DepotairSourceNeverReported
        expr: |
          max by (site, source) (last_over_time(depotair_source_info[1h]))
          unless on (site, source) last_over_time(depotair_last_event_timestamp_seconds[1h])
        for: 1d
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.site }}, {{ $labels.source }}: in the site file, but it has sent no event."
          summary_ru: "{{ $labels.site }}, {{ $labels.source }}: источник есть в файле объекта, но событий по нему не было."
          link: *source

      - alert: DepotairDeviceNeverReported
        expr: |
          max by (site, source, device) (last_over_time(depotair_device_last_event_timestamp_seconds[1h])) == 0
          and on (site, source) last_over_time(depotair_last_event_timestamp_seconds[1h])
        for: 1d
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.site }}, {{ $labels.source }}: it reports, but no event has come from {{ $labels.device }}."
          summary_ru: "{{ $labels.site }}, {{ $labels.source }}: события поступают, но от устройства {{ $labels.device }} их не было."
          link: *source
