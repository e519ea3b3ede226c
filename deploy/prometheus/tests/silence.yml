rule_files: [../rules/silence.yml]
evaluation_interval: 5m
# The clock starts at 0, so an event of N days earlier is at -86400 N.
tests:
  - name: each type has its own allowance
    interval: 5m
    input_series:
      - { series: 'depotair_source_info{site="p", source="line", type="locomotives"}', values: 1x300 }
      - { series: 'depotair_last_event_timestamp_seconds{site="p", source="line"}', values: -86400x300 } # 1 day
      - { series: 'depotair_source_info{site="p", source="wash", type="vehicle_wash"}', values: 1x300 }
      - { series: 'depotair_last_event_timestamp_seconds{site="p", source="wash"}', values: -518400x300 } # 6
      - { series: 'depotair_source_info{site="p", source="welding", type="welding"}', values: 1x300 }
      - { series: 'depotair_last_event_timestamp_seconds{site="p", source="welding"}', values: -2937600x300 } # 34
      - { series: 'depotair_source_info{site="p", source="stand", type="engine_run_in"}', values: 1x300 }
      - { series: 'depotair_last_event_timestamp_seconds{site="p", source="stand"}', values: -8553600x300 } # 99
      - { series: 'depotair_source_info{site="p", source="fence", type="noise_check"}', values: 1x300 }
      - { series: 'depotair_last_event_timestamp_seconds{site="p", source="fence"}', values: -31881600x300 } # 369
    alert_rule_test:
      - { eval_time: 1d, alertname: DepotairSourceSilent }
      - eval_time: 25h
        alertname: DepotairSourceSilent
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: line }
            exp_annotations:
              summary: "p, line: no event for 2d 1h 0m 0s."
              summary_ru: "p, line: нет событий уже 2 сут 1 ч."
              link: "/?site=p&view=gaps&source=line"
          - exp_labels: { severity: warning, site: p, source: wash }
            exp_annotations:
              summary: "p, wash: no event for 7d 1h 0m 0s."
              summary_ru: "p, wash: нет событий уже 7 сут 1 ч."
              link: "/?site=p&view=gaps&source=wash"
          - exp_labels: { severity: warning, site: p, source: welding }
            exp_annotations:
              summary: "p, welding: no event for 35d 1h 0m 0s."
              summary_ru: "p, welding: нет событий уже 35 сут 1 ч."
              link: "/?site=p&view=gaps&source=welding"
          - exp_labels: { severity: warning, site: p, source: stand }
            exp_annotations:
              summary: "p, stand: no event for 100d 1h 0m 0s."
              summary_ru: "p, stand: нет событий уже 100 сут 1 ч."
              link: "/?site=p&view=gaps&source=stand"
          - exp_labels: { severity: warning, site: p, source: fence }
            exp_annotations:
              summary: "p, fence: no event for 370d 1h 0m 0s."
              summary_ru: "p, fence: нет событий уже 370 сут 1 ч."
              link: "/?site=p&view=gaps&source=fence"

  - name: one gate stops after an hour, and the other after five
    interval: 5m
    input_series:
      - { series: 'depotair_source_info{site="p", source="yard", type="parking"}', values: 1x360 }
      - series: depotair_last_event_timestamp_seconds{site="p", source="yard"}
        values: 0+300x60 18000x300
      - series: depotair_device_last_event_timestamp_seconds{site="p", source="yard", device="north"}
        values: 0+300x12 3600x348
      - series: depotair_device_last_event_timestamp_seconds{site="p", source="yard", device="south"}
        values: 0+300x60 18000x300
    alert_rule_test:
      - { eval_time: 25h, alertname: DepotairDeviceSilent }
      - { eval_time: 26h, alertname: DepotairSourceSilent }
      - eval_time: 26h
        alertname: DepotairDeviceSilent
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: yard, device: north }
            exp_annotations:
              summary: "p, yard: no event from north for 1d 1h 0m 0s."
              summary_ru: "p, yard: от устройства north нет событий уже 1 сут 1 ч."
              link: "/?site=p&view=gaps&source=yard"
      - eval_time: 30h
        alertname: DepotairSourceSilent
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: yard }
            exp_annotations:
              summary: "p, yard: no event for 1d 1h 0m 0s."
              summary_ru: "p, yard: нет событий уже 1 сут 1 ч."
              link: "/?site=p&view=gaps&source=yard"
      - { eval_time: 30h, alertname: DepotairDeviceSilent }
      - { eval_time: 30h, alertname: DepotairSourceNeverReported }
      - { eval_time: 30h, alertname: DepotairDeviceNeverReported }

  - name: a source and a device that were never connected, and a failed scrape
    interval: 5m
    input_series:
      - { series: 'depotair_source_info{site="p", source="garage", type="parking"}', values: 1x99 stale 1x199 }
      - series: depotair_device_last_event_timestamp_seconds{site="p", source="garage", device="door"}
        values: 0x300
      - { series: 'depotair_source_info{site="p", source="yard", type="parking"}', values: 1x300 }
      - { series: 'depotair_last_event_timestamp_seconds{site="p", source="yard"}', values: 0+300x99 stale 30300+300x199 }
      - series: depotair_device_last_event_timestamp_seconds{site="p", source="yard", device="east"}
        values: 0x99 stale 0x199
    alert_rule_test:
      - { eval_time: 23h, alertname: DepotairSourceNeverReported }
      - { eval_time: 23h, alertname: DepotairDeviceNeverReported }
      - eval_time: 25h
        alertname: DepotairSourceNeverReported
        exp_alerts:
          - exp_labels: { severity: info, site: p, source: garage }
            exp_annotations:
              summary: "p, garage: in the site file, but it has sent no event."
              summary_ru: "p, garage: источник есть в файле объекта, но событий по нему не было."
              link: "/?site=p&view=gaps&source=garage"
      - eval_time: 25h
        alertname: DepotairDeviceNeverReported
        exp_alerts:
          - exp_labels: { severity: warning, site: p, source: yard, device: east }
            exp_annotations:
              summary: "p, yard: it reports, but no event has come from east."
              summary_ru: "p, yard: события поступают, но от устройства east их не было."
              link: "/?site=p&view=gaps&source=yard"
      - { eval_time: 25h, alertname: DepotairDeviceSilent }
