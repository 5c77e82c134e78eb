# Postgres, two API instances behind a gateway, and two workers. docs/deployment.md says how to start it.
name: dispatch-recovery

x-instance: &instance
  build: ..
  read_only: true
  # The one folder that an instance can write to, for DISPATCH_GEOCODER_CACHE.
  volumes: [/data]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    postgres:
      condition: service_healthy

# A name without a value is passed on from .env or the shell, if it is set there. A test keeps the list complete.
x-settings: &settings
  DATABASE_URL: postgres://dispatch:${POSTGRES_PASSWORD:?put it in docker/.env}@postgres/dispatch
  DISPATCH_API_KEYS: ${DISPATCH_API_KEYS:?put it in docker/.env}
  DISPATCH_ADMIN_KEYS:
  DISPATCH_ALLOWED_HOSTS:
  DISPATCH_ALLOW_NO_KEYS:
  DISPATCH_CACHE:
  DISPATCH_CLIENT_TIMEOUT:
  DISPATCH_CORES:
  DISPATCH_CORS_ORIGINS:
  DISPATCH_DATABASE_CONNECTIONS:
  DISPATCH_DATABASE_WAIT:
  DISPATCH_DRAIN:
  DISPATCH_GEOCODER:
  DISPATCH_GEOCODER_CACHE:
  DISPATCH_GEOCODER_INTERVAL:
  DISPATCH_GEOCODER_URL:
  DISPATCH_KEEP_HISTORY:
  DISPATCH_KEEP_PLANS:
  DISPATCH_LEASE:
  DISPATCH_LOG:
  DISPATCH_LOG_FORMAT:
  DISPATCH_MAX_BODY:
  DISPATCH_MAX_CONNECTIONS:
  DISPATCH_MAX_EVENTS:
  DISPATCH_MAX_NESTING:
  DISPATCH_MAX_ORDERS:
  DISPATCH_MAX_PLACES:
  DISPATCH_MAX_POPULATION:
  DISPATCH_MAX_QUEUED:
  DISPATCH_MAX_THREADS:
  DISPATCH_MAX_TIME_LIMIT:
  DISPATCH_MAX_TRIES:
  DISPATCH_MAX_VEHICLES:
  DISPATCH_MAX_WAIT:
  DISPATCH_OSRM_PROFILES:
  DISPATCH_OSRM_URL:
  DISPATCH_READ_KEYS:
  DISPATCH_ROADS_INTERVAL:
  DISPATCH_TILE_ATTRIBUTION:
  DISPATCH_TILE_URL:
  DISPATCH_VALHALLA_URL:
  DISPATCH_WEBHOOK_NETWORKS:
  DISPATCH_WEBHOOK_SECRET:
  DISPATCH_WEBHOOK_URL:

services:
  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: dispatch
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in docker/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the server that runs while the database is first made listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, dispatch]
      interval: 2s
      retries: 30

  api:
    <<: *instance
    command: [serve, --role, api]
    environment: *settings
    deploy:
      replicas: 2

  worker:
    <<: *instance
    command: [serve, --role, worker]
    environment:
      <<: *settings
      DISPATCH_CORES: ${DISPATCH_CORES:-2}
    deploy:
      replicas: 2

  gateway:
    image: nginx:stable-alpine
    restart: unless-stopped
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./gateway.conf:/etc/nginx/conf.d/default.conf:ro"]
    depends_on:
      api:
        condition: service_healthy

  # Only with `--profile roads`: OSRM for cars, which the others reach as http://osrm:5000.
  osrm:
    profiles: [roads]
    build: osrm
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    volumes:
      - osrm:/data
      - type: bind
        source: ./map.osm.pbf
        target: /map.osm.pbf
        read_only: true
        bind:
          create_host_path: false

volumes:
  postgres:
  osrm:
