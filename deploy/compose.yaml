# Three NATS nodes, and one container for each service instance. docs/reference/operations.md explains it.
#   sh deploy/make-secrets.sh && docker compose --file deploy/compose.yaml up --build --wait
# test/system/cluster.test.ts runs the commands in this file, with their settings and secrets, on loopback.
name: ge636

x-nats: &nats
  image: nats:2.14.0-alpine
  restart: unless-stopped
  working_dir: /run
  environment:
    NATS_MONITOR: 127.0.0.1:8222
  configs:
    - { source: nats.conf, target: /run/nats.conf }
  secrets: [nats-users.conf, ca.pem, nats.pem, nats.key, routes.pem, routes.key]
  healthcheck:
    test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
    interval: 2s
    start_period: 60s

x-environment: &environment
  GE636_NATS: tls://nats1:4222,tls://nats2:4222,tls://nats3:4222
  GE636_REPLICAS: "3"
  GE636_NATS_USER: ge636
  GE636_NATS_PASSWORD_FILE: /run/secrets/nats-password
  GE636_TOKEN_FILE: /run/secrets/metrics-token
  GE636_TLS_CA: /run/secrets/ca.pem
  GE636_TLS_CERT: /run/secrets/service.pem
  GE636_TLS_KEY: /run/secrets/service.key

x-service: &service
  build: { context: .., dockerfile: deploy/Dockerfile }
  restart: unless-stopped
  init: true
  read_only: true
  cap_drop: [ALL]
  # A volume of its own, for snapshots. Losing it only slows the next start.
  volumes: [/data]
  secrets: [nats-password, metrics-token, ca.pem, service.pem, service.key]
  depends_on:
    nats1: { condition: service_healthy }
    nats2: { condition: service_healthy }
    nats3: { condition: service_healthy }

services:
  nats1:
    <<: *nats
    command: >-
      nats-server --config nats.conf --name nats1 --store_dir /data --addr 0.0.0.0 --port 4222
      --cluster nats://0.0.0.0:6222 --routes nats://nats2:6222,nats://nats3:6222
    volumes: ["store1:/data"]
  nats2:
    <<: *nats
    command: >-
      nats-server --config nats.conf --name nats2 --store_dir /data --addr 0.0.0.0 --port 4222
      --cluster nats://0.0.0.0:6222 --routes nats://nats1:6222,nats://nats3:6222
    volumes: ["store2:/data"]
  nats3:
    <<: *nats
    command: >-
      nats-server --config nats.conf --name nats3 --store_dir /data --addr 0.0.0.0 --port 4222
      --cluster nats://0.0.0.0:6222 --routes nats://nats1:6222,nats://nats2:6222
    volumes: ["store3:/data"]

  process:
    <<: *service
    command: ge636 service process --cpus 2
    environment: { <<: *environment, GE636_ADVERTISE: process }
  directory:
    <<: *service
    command: ge636 service directory
    environment: { <<: *environment, GE636_ADVERTISE: directory }
  pager:
    <<: *service
    command: ge636 service pager
    environment: { <<: *environment, GE636_ADVERTISE: pager }
  cpu0:
    <<: *service
    command: ge636 service cpu --partition 0
    environment: { <<: *environment, GE636_ADVERTISE: cpu0 }
  cpu1:
    <<: *service
    command: ge636 service cpu --partition 1
    environment: { <<: *environment, GE636_ADVERTISE: cpu1 }
  linker0:
    <<: *service
    command: ge636 service linker --partition 0
    environment: { <<: *environment, GE636_ADVERTISE: linker0 }
  linker1:
    <<: *service
    command: ge636 service linker --partition 1
    environment: { <<: *environment, GE636_ADVERTISE: linker1 }

  gateway:
    <<: *service
    command: node dist/services/gateway/main.js --host 0.0.0.0 --port 6360
    environment: { <<: *environment, GE636_CONSOLE_TOKEN_FILE: /run/secrets/console-token }
    secrets: [nats-password, metrics-token, ca.pem, service.pem, service.key, console-token]
    ports: ["127.0.0.1:${GE636_CONSOLE_PORT:-6360}:6360"]
    healthcheck:
      test: [CMD, node, deploy/healthy.mjs, "http://gateway:6360/api/health"]
      interval: 10s
      start_period: 60s
    hostname: gateway

volumes:
  store1:
  store2:
  store3:

configs:
  nats.conf: { file: nats.conf }

secrets:
  ca.pem: { file: secrets/ca.pem }
  console-token: { file: secrets/console-token }
  metrics-token: { file: secrets/metrics-token }
  nats-password: { file: secrets/nats-password }
  nats-users.conf: { file: secrets/nats-users.conf }
  nats.key: { file: secrets/nats.key }
  nats.pem: { file: secrets/nats.pem }
  routes.key: { file: secrets/routes.key }
  routes.pem: { file: secrets/routes.pem }
  service.key: { file: secrets/service.key }
  service.pem: { file: secrets/service.pem }
