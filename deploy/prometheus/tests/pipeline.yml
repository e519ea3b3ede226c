rule_files: [../rules/pipeline.yml]
tests:
  - name: the query service restarts, then stays down; there is no broker
    interval: 1m
    input_series:
      - { series: 'up{job="depotair-query", instance="q"}', values: 1 0 1 0 0 0 }
    alert_rule_test:
      - { eval_time: 1m, alertname: DepotairQueryServiceDown }
      - eval_time: 5m
        alertname: DepotairQueryServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, job: depotair-query, instance: q }
            exp_annotations: &blind
              summary: "The query service gives no metrics, so no limit, source or check is being watched."
              summary_ru: "Служба запросов не отдаёт метрики, поэтому нормативы, источники и проверки не контролируются."
              link: "/"
      - { eval_time: 5m, alertname: DepotairNoWorkers }

  - name: the query service is not scraped at all, and every worker is down
    interval: 1m
    input_series:
      - { series: 'up{job="depotair-worker", instance="w1"}', values: 0x5 }
    alert_rule_test:
      - eval_time: 2m
        alertname: DepotairQueryServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, job: depotair-query }
            exp_annotations: *blind
      - eval_time: 2m
        alertname: DepotairNoWorkers
        exp_alerts: &no-workers
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "No worker is healthy, so events are waiting in Kafka."
              summary_ru: "Нет ни одного исправного обработчика, события ждут в Kafka."
              link: "/"

  - name: one worker dies in minute 3, and the other loses the ledger in minute 6
    interval: 1m
    input_series:
      - { series: 'up{job="depotair-worker", instance="w1"}', values: 1x2 0x6 }
      - { series: 'depotair_worker_healthy{instance="w1"}', values: 1x2 stale }
      - { series: 'up{job="depotair-worker", instance="w2"}', values: 1x9 }
      - { series: 'depotair_worker_healthy{instance="w2"}', values: 1x5 0x3 }
    alert_rule_test:
      - { eval_time: 4m, alertname: DepotairWorkerDown }
      - eval_time: 5m
        alertname: DepotairWorkerDown
        exp_alerts:
          - exp_labels: { severity: warning, job: depotair-worker, instance: w1 }
            exp_annotations:
              summary: "Worker w1 does not answer."
              summary_ru: "Обработчик w1 не отвечает."
              link: "/"
      - { eval_time: 7m, alertname: DepotairWorkerUnhealthy }
      - { eval_time: 7m, alertname: DepotairNoWorkers }
      - eval_time: 8m
        alertname: DepotairWorkerUnhealthy
        exp_alerts:
          - exp_labels: { severity: warning, instance: w2 }
            exp_annotations:
              summary: "Worker w2 runs but cannot work. Its /healthz says why."
              summary_ru: "Обработчик w2 запущен, но не может работать. Причину покажет его /healthz."
              link: "/"
      - { eval_time: 8m, alertname: DepotairNoWorkers, exp_alerts: *no-workers }

  - name: busy workers fall behind in minute 15
    interval: 1m
    input_series:
      - { series: 'depotair_worker_lag_messages{instance="w1", partition="0"}', values: 500x14 600x15 }
      - { series: 'depotair_worker_lag_messages{instance="w2", partition="1"}', values: 500x30 }
      - { series: 'depotair_worker_messages_total{instance="w1"}', values: 0+50x30 }
      - { series: 'depotair_worker_messages_total{instance="w2"}', values: 0+50x30 }
    alert_rule_test:
      - { eval_time: 24m, alertname: DepotairConsumerLag }
      - eval_time: 25m
        alertname: DepotairConsumerLag
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "1100 messages are waiting in Kafka."
              summary_ru: "Сообщений в очереди Kafka: 1100."
              link: "/"
      - { eval_time: 25m, alertname: DepotairConsumerStuck }

  - name: one worker is idle and the other is stuck
    interval: 1m
    input_series:
      - { series: 'depotair_worker_lag_messages{instance="w1", partition="0"}', values: 0x20 }
      - { series: 'depotair_worker_lag_messages{instance="w2", partition="1"}', values: 0x9 3x10 }
      - { series: 'depotair_worker_messages_total{instance="w1"}', values: 7x20 }
      - { series: 'depotair_worker_messages_total{instance="w2"}', values: 7x20 }
    alert_rule_test:
      - { eval_time: 14m, alertname: DepotairConsumerStuck }
      - eval_time: 15m
        alertname: DepotairConsumerStuck
        exp_alerts:
          - exp_labels: { severity: warning, instance: w2 }
            exp_annotations:
              summary: "Worker w2 has 3 messages waiting and is storing none."
              summary_ru: "Обработчик w2 не сохраняет сообщения; в очереди: 3."
              link: "/"

  - name: old rejects and a stray one, then a burst at a site and from an unknown sender
    interval: 1m
    input_series:
      - { series: 'depotair_site_events_total{site="p", outcome="accepted"}', values: 0+100x200 }
      - { series: 'depotair_site_events_total{site="p", outcome="rejected"}', values: 900x29 901x69 921x100 }
      - { series: 'depotair_site_events_total{outcome="rejected"}', values: 0x99 50x100 }
    alert_rule_test:
      - { eval_time: 70m, alertname: DepotairRejectsRising }
      - eval_time: 110m
        alertname: DepotairRejectsRising
        exp_alerts:
          - exp_labels: { severity: warning, site: p }
            exp_annotations:
              summary: "p: about 20 events rejected in the last hour."
              summary_ru: "p: отклонённых записей за последний час: около 20."
              link: "/?site=p&view=rejects"
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "No known site: about 50 events rejected in the last hour."
              summary_ru: "Объект не определён: отклонённых записей за последний час: около 50."
              link: "/?site=&view=rejects"
      - { eval_time: 170m, alertname: DepotairRejectsRising }

  - name: large rejects come fast, stop, creep over a gigabyte and are purged
    interval: 1m
    input_series:
      - { series: depotair_rejects_stored_bytes, values: 0x59 990000000x119 1010000000x9 0x9 }
    alert_rule_test:
      - { eval_time: 59m, alertname: DepotairRejectsFillingDisk }
      - eval_time: 60m
        alertname: DepotairRejectsFillingDisk
        exp_alerts: &filling
          - exp_labels: { severity: critical }
            exp_annotations:
              summary: "Kept rejects are filling the ledger's disk. Stop their sender, then purge them."
              summary_ru: "Отклонённые записи заполняют диск базы учёта. Остановите их отправителя, затем удалите их."
              link: "/?view=rejects"
      - { eval_time: 179m, alertname: DepotairRejectsFillingDisk }
      - { eval_time: 180m, alertname: DepotairRejectsFillingDisk, exp_alerts: *filling }
      - { eval_time: 190m, alertname: DepotairRejectsFillingDisk }

  - name: small rejects come fast, stop, and creep over a million
    interval: 1m
    input_series:
      - { series: depotair_rejects_stored, values: 0x59 990000x119 1010000x9 }
    alert_rule_test:
      - { eval_time: 60m, alertname: DepotairRejectsFillingDisk, exp_alerts: *filling }
      - { eval_time: 179m, alertname: DepotairRejectsFillingDisk }
      - { eval_time: 180m, alertname: DepotairRejectsFillingDisk, exp_alerts: *filling }

  - name: a site file is broken, mended, and then applied to stored events
    interval: 1m
    input_series:
      - { series: depotair_broken_site_files, values: 1x9 0x90 }
      - { series: 'depotair_outdated_events{site="p"}', values: 0x9 2500000x69 0x20 }
    alert_rule_test:
      - { eval_time: 4m, alertname: DepotairSiteFileBroken }
      - eval_time: 5m
        alertname: DepotairSiteFileBroken
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "1 site file(s) cannot be loaded. The last good version is in use, but a restart will fail."
              summary_ru: "Файлов объектов с ошибками: 1. Действует последняя исправная версия, но перезапуск не удастся."
              link: "/?view=overview"
      - { eval_time: 10m, alertname: DepotairSiteFileBroken }
      - { eval_time: 69m, alertname: DepotairLedgerMixed }
      - eval_time: 70m
        alertname: DepotairLedgerMixed
        exp_alerts:
          - exp_labels: { severity: warning, site: p }
            exp_annotations:
              summary: "p: 2500000 events are out of date until `depotair recalculate` runs."
              summary_ru: "p: событий, рассчитанных по прежним настройкам: 2500000. Пересчитайте их."
              link: "/?site=p"
      - { eval_time: 80m, alertname: DepotairLedgerMixed }

  - name: a transaction stays open from minute 2 to minute 9
    interval: 1m
    input_series:
      - { series: 'depotair_worker_held_back_messages{topic="gate", partition="0"}', values: 0 0 50x6 0x5 }
    alert_rule_test:
      - { eval_time: 6m, alertname: DepotairTransactionOpen }
      - eval_time: 7m
        alertname: DepotairTransactionOpen
        exp_alerts:
          - exp_labels: { severity: warning, topic: gate }
            exp_annotations:
              summary: "Another producer's open transaction holds back 50 messages of gate."
              summary_ru: "Незавершённая транзакция другого отправителя задерживает сообщения в gate: 50."
              link: "/"
      - { eval_time: 9m, alertname: DepotairTransactionOpen }

  - name: a gap is recorded, and later acknowledged
    interval: 1m
    external_labels: { page: "https://depot.example" }
    input_series:
      - { series: 'depotair_kafka_gaps{topic="gate"}', values: _ 1 stale 0 }
    alert_rule_test:
      - { eval_time: 0m, alertname: DepotairKafkaGap }
      - eval_time: 2m
        alertname: DepotairKafkaGap
        exp_alerts:
          - exp_labels: { severity: critical, topic: gate }
            exp_annotations:
              summary: "Kafka lost messages of gate before they were stored. `depotair positions --gaps` says when."
              summary_ru: "Сообщения из gate пропали из Kafka до сохранения. Период покажет `depotair positions --gaps`."
              link: "https://depot.example/?view=gaps"
      - { eval_time: 3m, alertname: DepotairKafkaGap }

  - name: the mail server refuses a letter in minute 5
    interval: 1m
    input_series:
      - series: alertmanager_notifications_failed_total{job="depotair-alertmanager", integration="email"}
        values: 0x4 1x40
    alert_rule_test:
      - { eval_time: 4m, alertname: DepotairAlertsUndelivered }
      - eval_time: 5m
        alertname: DepotairAlertsUndelivered
        exp_alerts:
          - exp_labels: { severity: warning, integration: email }
            exp_annotations:
              summary: "Alertmanager cannot send by email. Its log says why."
              summary_ru: "Alertmanager не может отправить оповещения через email. Причина указана в его журнале."
              link: "/"
      - { eval_time: 40m, alertname: DepotairAlertsUndelivered }

  - name: sites load for 10 minutes but one never does, and a topic is created after 20
    interval: 1m
    input_series:
      - { series: depotair_incomplete_sites, values: 90x9 1x30 0x5 }
      - { series: depotair_worker_missing_topics, values: 1x19 0x5 }
    alert_rule_test:
      - { eval_time: 29m, alertname: DepotairSitesUnwatched }
      - eval_time: 30m
        alertname: DepotairSitesUnwatched
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "1 site(s) lack some metrics, and so some alerts. The query service's log says why."
              summary_ru: "Объектов с неполными метриками и оповещениями: 1. Причина указана в журнале службы запросов."
              link: "/"
      - eval_time: 15m
        alertname: DepotairTopicMissing
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: "1 topic(s) that mappings name cannot be read. The workers' logs name them."
              summary_ru: "Недоступных топиков Kafka, указанных в схемах загрузки: 1. Они названы в журналах обработчиков."
              link: "/"
      - { eval_time: 20m, alertname: DepotairTopicMissing }
