# One API node and any number of workers on one PostgreSQL queue. Besides the token, it needs
# POSTGRES_PASSWORD in docker/.env: see docs/deployment.md.
x-node: &node
  image: batten
  depends_on:
    postgres:
      condition: service_healthy
  secrets: [tokens]
  read_only: true
  volumes: [/tmp]  # long downloads wait here, on disk
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-settings: &settings
  BATTEN_DATABASE: postgresql://batten@postgres/batten
  BATTEN_TOKEN_FILE: /run/secrets/tokens
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}

services:
  api:
    <<: *node
    build:
      context: ..
      dockerfile: docker/Dockerfile
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      <<: *settings
      BATTEN_WORKERS: "0"
    mem_limit: ${API_MEMORY:-2g}

  worker:
    <<: *node
    environment: *settings
    # A node takes its budget and its worker count from its limits, else from the whole host.
    mem_limit: ${WORKER_MEMORY:-4g}
    cpus: ${WORKER_CPUS:-2}
    deploy:
      replicas: 2

  postgres:
    image: docker.io/library/postgres:15
    environment:
      POSTGRES_USER: batten
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=batten]
      interval: 2s
      retries: 30
    restart: unless-stopped

secrets:
  tokens:
    file: secrets/tokens

volumes:
  database:
