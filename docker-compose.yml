# `docker compose up` runs the whole system on two simulated depots. For real ones, see docs/operator/deploy.md.
name: depotair-demo

x-container: &container
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-depotair: &depotair
  <<: *container
  build: { context: ., dockerfile: deploy/Dockerfile }
  user: "10001:10001"
  init: true
  stop_grace_period: 40s # A worker drains for 25 s at most.

x-health: &health
  interval: 10s
  timeout: 10s
  retries: 3
  start_period: 2m

x-ledger-environment: &ledger-environment
  DEPOTAIR_CONFIG: /sites
  DEPOTAIR_BROKER: kafka:19092
  DEPOTAIR_DB: postgresql://depotair@postgres:5432/depotair
  PGPASSFILE: /secrets/database/pgpass

x-after-stores: &after-stores
  secrets: { condition: service_completed_successfully }
  kafka: { condition: service_healthy }
  postgres: { condition: service_healthy }

x-worker: &worker
  <<: *depotair
  command: [worker, --metrics-host, 0.0.0.0, --metrics-port, "9701"]
  environment: *ledger-environment
  volumes:
    - ./services/simulation/demo:/sites:ro
    - database-secrets:/secrets/database:ro
  depends_on: *after-stores
  healthcheck:
    <<: *health
    test: [CMD, python, /opt/depotair/healthy.py, "9701"]

services:
  secrets:
    <<: *depotair
    restart: "no"
    network_mode: none
    entrypoint: [python, /opt/depotair/make_secrets.py, /secrets]
    volumes:
      - database-secrets:/secrets/database
      - query-secrets:/secrets/query
      - prometheus-secrets:/secrets/prometheus
      - grafana-secrets:/secrets/grafana

  kafka:
    <<: *container
    image: apache/kafka:4.1.2
    user: appuser
    stop_grace_period: 40s
    environment:
      CLUSTER_ID: ZGVwb3RhaXItY29tcG9zZQ
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LISTENERS: INTERNAL://0.0.0.0:19092,HOST://0.0.0.0:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:19092,HOST://127.0.0.1:${DEPOTAIR_KAFKA_HOST_PORT:-9092}
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LOG_RETENTION_HOURS: "720" # How long the workers may be down with nothing lost.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    ports: ["127.0.0.1:${DEPOTAIR_KAFKA_HOST_PORT:-9092}:9092"]
    volumes:
      - kafka:/var/lib/kafka/data
    healthcheck:
      <<: *health
      # Kafka's own tools would start a JVM for every check.
      test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/19092"]

  postgres:
    <<: *container
    image: postgres:15.18-bookworm
    user: postgres
    shm_size: 256m
    stop_grace_period: 40s
    environment:
      POSTGRES_USER: depotair
      POSTGRES_DB: depotair
      POSTGRES_PASSWORD_FILE: /secrets/database/password
      POSTGRES_INITDB_ARGS: --data-checksums --auth-host=scram-sha-256
    volumes:
      - postgres:/var/lib/postgresql/data
      - database-secrets:/secrets/database:ro
    depends_on:
      secrets: { condition: service_completed_successfully }
    healthcheck:
      <<: *health
      # Over TCP, since the server that the image runs while it sets up has only a Unix socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, depotair]

  # Named one by one, not replicas: Prometheus can only miss a worker that it knows by name.
  worker-1: *worker
  worker-2: *worker

  query:
    <<: *depotair
    command: [serve, --host, 0.0.0.0, --port, "8000", --tokens-file, /secrets/query/tokens]
    environment: *ledger-environment
    ports: ["127.0.0.1:${DEPOTAIR_QUERY_HOST_PORT:-8000}:8000"]
    volumes:
      - ./services/simulation/demo:/sites:ro
      - database-secrets:/secrets/database:ro
      - query-secrets:/secrets/query:ro
    depends_on: *after-stores
    healthcheck:
      <<: *health
      test: [CMD, python, /opt/depotair/healthy.py, "8000"]

  # It serves nothing to check. If it fails it exits, and a restart sends only duplicates of the past.
  simulator:
    <<: *depotair
    command: [simulate, --config, /sites, --days, "45", --live, --broker, "kafka:19092"]
    volumes:
      - ./services/simulation/demo:/sites:ro
    depends_on:
      kafka: { condition: service_healthy }

  prometheus:
    <<: *container
    image: prom/prometheus:v3.13.2
    user: nobody
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
      - --storage.tsdb.retention.size=10GB
      - --web.listen-address=0.0.0.0:9090
    ports: ["127.0.0.1:${DEPOTAIR_PROMETHEUS_HOST_PORT:-9090}:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
      - prometheus-secrets:/secrets/prometheus:ro
    depends_on:
      secrets: { condition: service_completed_successfully }
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:9090/-/ready"]

  alertmanager:
    <<: *container
    image: prom/alertmanager:v0.34.1
    user: nobody
    command:
      - --config.file=/etc/alertmanager/receivers/alertmanager.yml
      - --storage.path=/alertmanager
      - --web.listen-address=0.0.0.0:9093
      - --cluster.listen-address=
    ports: ["127.0.0.1:${DEPOTAIR_ALERTMANAGER_HOST_PORT:-9093}:9093"]
    volumes:
      - type: bind
        source: ${DEPOTAIR_RECEIVERS:-./deploy/alertmanager/receivers}
        target: /etc/alertmanager/receivers
        read_only: true
      - ./deploy/alertmanager/templates:/etc/alertmanager/templates:ro
      - alertmanager:/alertmanager
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:9093/-/ready"]

  grafana:
    <<: *container
    image: grafana/grafana:11.6.14
    user: "472"
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /secrets/grafana/password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/${DEPOTAIR_GRAFANA_HOME:-sites}.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    ports: ["127.0.0.1:${DEPOTAIR_GRAFANA_HOST_PORT:-3000}:3000"]
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
      - grafana-secrets:/secrets/grafana:ro
    depends_on:
      secrets: { condition: service_completed_successfully }
      prometheus: { condition: service_healthy }
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, -O, "-", "http://127.0.0.1:3000/api/health"]

volumes:
  kafka:
  postgres:
  prometheus:
  alertmanager:
  grafana:
  database-secrets:
  query-secrets:
  prometheus-secrets:
  grafana-secrets:
