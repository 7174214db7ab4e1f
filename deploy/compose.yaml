# Three replicas on one PostgreSQL, behind nginx. See docs/deployment.md.
version: "3.8"

x-settings: &settings
  PISERVE_DATABASE_URL_FILE: /run/secrets/database-url
  PISERVE_ADMIN_TOKEN_FILE: /run/secrets/admin-token
  PISERVE_LOG_FORMAT: json
  PISERVE_WARM_DIGITS: 1M
  # Each thread needs memory, so raise mem_limit with this.
  PISERVE_THREADS: ${PISERVE_THREADS:-2}
  # Only nginx can reach the replicas, so any private address is the proxy.
  PISERVE_TRUSTED_PROXY: 10.0.0.0/8,172.16.0.0/12,192.168.0.0/16

x-replica: &replica
  image: ${PISERVE_IMAGE:-piserve}
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  networks: [front, back]
  secrets: [database-url, admin-token]
  depends_on:
    postgres:
      condition: service_healthy

x-computing: &computing
  <<: *replica
  mem_limit: 4g
  environment: *settings

services:
  serve:
    <<: *replica
    mem_limit: 256m
    environment:
      <<: *settings
      PISERVE_ROLE: serve

  compute-1: *computing
  compute-2: *computing

  nginx:
    image: ${NGINX_IMAGE:-nginx:stable}
    restart: unless-stopped
    ports: ["${PUBLISH:-127.0.0.1:3141}:8080"]
    volumes: ["./nginx.conf:/etc/nginx/nginx.conf:ro"]
    networks: [front]
    depends_on:
      serve:
        condition: service_healthy
      compute-1:
        condition: service_healthy
      compute-2:
        condition: service_healthy

  postgres:
    image: ${POSTGRES_IMAGE:-postgres:15}
    stop_signal: SIGINT
    restart: unless-stopped
    environment:
      POSTGRES_USER: piserve
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres-password
    secrets: [postgres-password]
    volumes: ["database:/var/lib/postgresql/data"]
    networks: [back]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, piserve]
      interval: 2s
      retries: 30

secrets:
  admin-token: { file: "${SECRETS:-./secrets}/admin-token" }
  database-url: { file: "${SECRETS:-./secrets}/database-url" }
  postgres-password: { file: "${SECRETS:-./secrets}/postgres-password" }

networks:
  front:
  back:
    internal: true

volumes:
  database:
