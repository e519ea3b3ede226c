groups:
  - name: depotair-pipeline
    rules:
      - alert: DepotairQueryServiceDown
        expr: up{job="depotair-query"} == 0 or absent(up{job="depotair-query"})
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The query service gives no metrics, so no limit, source or check is being watched.
          summary_ru: Служба запросов не отдаёт метрики, поэтому нормативы, источники и проверки не контролируются.
          link: &page "{{ $externalLabels.page }}/"

      - alert: DepotairSitesUnwatched
        expr: sum(last_over_time(depotair_incomplete_sites[5m])) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} site(s) lack some metrics, and so some alerts. The query service's log says why."
          summary_ru: "Объектов с неполными метриками и оповещениями: {{ $value }}. Причина указана в журнале службы запросов."
          link: *page

      - alert: DepotairWorkerDown
        expr: up{job="depotair-worker"} == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Worker {{ $labels.instance }} does not answer."
          summary_ru: "Обработчик {{ $labels.instance }} не отвечает."
          link: *page

      - alert: DepotairWorkerUnhealthy
        expr: last_over_time(depotair_worker_healthy[1m]) == 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: "Worker {{ $labels.instance }} runs but cannot work. Its /healthz says why."
          summary_ru: "Обработчик {{ $labels.instance }} запущен, но не может работать. Причину покажет его /healthz."
          link: *page

      # Only workers report the lag, so with none left it is unknown. With no worker job this stays quiet.
      - alert: DepotairNoWorkers
        expr: count(up{job="depotair-worker"}) unless count(depotair_worker_healthy == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No worker is healthy, so events are waiting in Kafka.
          summary_ru: Нет ни одного исправного обработчика, события ждут в Kafka.
          link: *page

      - alert: DepotairConsumerLag
        expr: sum(max by (topic, partition) (last_over_time(depotair_worker_lag_messages[1m]))) > 1000
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} messages are waiting in Kafka."
          summary_ru: 'Сообщений в очереди Kafka: {{ printf "%.0f" $value }}.'
          link: *page

      # At a quiet depot the lag would take days to reach the threshold above.
      - alert: DepotairConsumerStuck
        expr: |
          sum by (instance) (last_over_time(depotair_worker_lag_messages[1m])) > 0
          and on (instance) changes(depotair_worker_messages_total[5m]) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Worker {{ $labels.instance }} has {{ $value }} messages waiting and is storing none."
          summary_ru: "Обработчик {{ $labels.instance }} не сохраняет сообщения; в очереди: {{ $value }}."
          link: *page

      - alert: DepotairTransactionOpen
        expr: sum by (topic) (last_over_time(depotair_worker_held_back_messages[1m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Another producer's open transaction holds back {{ $value }} messages of {{ $labels.topic }}."
          summary_ru: "Незавершённая транзакция другого отправителя задерживает сообщения в {{ $labels.topic }}: {{ $value }}."
          link: *page

      - alert: DepotairTopicMissing
        expr: max(last_over_time(depotair_worker_missing_topics[5m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} topic(s) that mappings name cannot be read. The workers' logs name them."
          summary_ru: "Недоступных топиков Kafka, указанных в схемах загрузки: {{ $value }}. Они названы в журналах обработчиков."
          link: *page

      - alert: DepotairKafkaGap
        expr: max by (topic) (last_over_time(depotair_kafka_gaps[1h])) > 0
        labels: { severity: critical }
        annotations:
          summary: "Kafka lost messages of {{ $labels.topic }} before they were stored. `depotair positions --gaps` says when."
          summary_ru: "Сообщения из {{ $labels.topic }} пропали из Kafka до сохранения. Период покажет `depotair positions --gaps`."
          link: "{{ $externalLabels.page }}/?view=gaps"

      - alert: DepotairRejectsRising
        expr: max by (site) (increase(depotair_site_events_total{outcome="rejected"}[1h])) > 5
        labels: { severity: warning }
        annotations:
          summary: '{{ or $labels.site "No known site" }}: about {{ printf "%.0f" $value }} events rejected in the last hour.'
          summary_ru: '{{ or $labels.site "Объект не определён" }}: отклонённых записей за последний час: около {{ printf "%.0f" $value }}.'
          link: "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}&view=rejects"

      # Small rejects take more room for their rows than for their text, so both are watched.
      - alert: DepotairRejectsFillingDisk
        expr: |
          max(last_over_time(depotair_rejects_stored_bytes[15m])) > 1e9
          or max(last_over_time(depotair_rejects_stored[15m])) > 1e6
          or max(delta(depotair_rejects_stored_bytes[1h])) > 1e8
          or max(delta(depotair_rejects_stored[1h])) > 1e5
        labels: { severity: critical }
        annotations:
          summary: Kept rejects are filling the ledger's disk. Stop their sender, then purge them.
          summary_ru: Отклонённые записи заполняют диск базы учёта. Остановите их отправителя, затем удалите их.
          link: "{{ $externalLabels.page }}/?view=rejects"

      - alert: DepotairSiteFileBroken
        expr: max(last_over_time(depotair_broken_site_files[15m])) > 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $value }} site file(s) cannot be loaded. The last good version is in use, but a restart will fail."
          summary_ru: "Файлов объектов с ошибками: {{ $value }}. Действует последняя исправная версия, но перезапуск не удастся."
          link: "{{ $externalLabels.page }}/?view=overview"

      - alert: DepotairLedgerMixed
        expr: max by (site) (last_over_time(depotair_outdated_events[15m])) > 0
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.site }}: {{ printf "%.0f" $value }} events are out of date until `depotair recalculate` runs.'
          summary_ru: '{{ $labels.site }}: событий, рассчитанных по прежним настройкам: {{ printf "%.0f" $value }}. Пересчитайте их.'
          link: "{{ $externalLabels.page }}/?site={{ urlquery $labels.site }}"

      # It can reach only those whose channel still works, so give the operators two.
      - alert: DepotairAlertsUndelivered
        expr: sum by (integration) (increase(alertmanager_notifications_failed_total{job="depotair-alertmanager"}[30m])) > 0
        labels: { severity: warning }
        annotations:
          summary: "Alertmanager cannot send by {{ $labels.integration }}. Its log says why."
          summary_ru: "Alertmanager не может отправить оповещения через {{ $labels.integration }}. Причина указана в его журнале."
          link: *page
