# One wall across two capture servers, and a relay for its clients, with emulated cameras.
# docs/operations/cluster.md says how to start it.
name: blinktrack-cluster

x-server: &server
  build: ../..
  image: blinktrack
  restart: unless-stopped
  depends_on: [broker]
  environment:
    BLINKTRACK_TOKENS_FILE: /run/secrets/tokens
  secrets: [tokens]
  volumes: [".:/etc/blinktrack:ro", "../demo:/etc/demo:ro"]

services:
  # Only the other three can reach it.
  broker:
    image: nats:2
    restart: unless-stopped
  west:
    <<: *server
    command: [--config, /etc/blinktrack/room.toml, --name, west]
  east:
    <<: *server
    command: [--config, /etc/blinktrack/room.toml, --name, east]
  relay:
    <<: *server
    command: [--relay, "nats://broker:4222"]
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]

secrets:
  tokens:
    file: ../secrets/tokens
