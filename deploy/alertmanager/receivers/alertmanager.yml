# Who hears of which alerts. Copy this folder, put in your own sites and addresses, and name the copy in
# DEPOTAIR_RECEIVERS. Until then alerts only show in Alertmanager, Prometheus and Grafana.
global:
  smtp_smarthost: smtp.example:587
  smtp_from: depotair@depot.example
  smtp_require_tls: true
  # smtp_auth_username: depotair
  # smtp_auth_password_file: /etc/alertmanager/receivers/smtp-password
  telegram_api_url: https://api.telegram.org

templates: [/etc/alertmanager/templates/*.tmpl]

route:
  # Workers, Kafka and the ledger, and any site that has no route below.
  receiver: operators
  group_by: [site, alertname]
  group_wait: 30s
  group_interval: 5m
  repeat_interval: 24h
  routes:
    - matchers: ['site="example-park"']
      receiver: example-park-ru
    - matchers: ['site=~"example-depot-.+"', 'severity!="info"']
      receiver: example-railway-en

# A name that ends in -ru or -en chooses the language of its texts. Any other gets both.
receivers:
  - name: operators

  - name: example-park-ru
    email_configs:
      - to: ecologist@depot.example
        send_resolved: true
    telegram_configs:
      - bot_token: "0:from-BotFather"
        chat_id: -1001
        parse_mode: HTML

  - name: example-railway-en
    email_configs:
      - to: dispatcher@railway.example
        send_resolved: true
    webhook_configs:
      - url: https://railway.example/alerts
