# This file and the Dockerfile have not been built or run. See docs/deployment.md.
x-fairalloc: &fairalloc
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgres://fairalloc:${POSTGRES_PASSWORD:?Set it in .env, with letters and digits only}@database/fairalloc
    CELERY_BROKER_URL: redis://broker:6379/0
    FAIRALLOC_URL: ${FAIRALLOC_URL:-http://localhost:8000}
    FAIRALLOC_TIME_ZONE: ${FAIRALLOC_TIME_ZONE:-UTC}
    # The port below is published on loopback only, so only a proxy on the host reaches it from outside.
    FAIRALLOC_TRUSTED_PROXY: "*"
  volumes:
    - data:/data
  depends_on:
    database:
      condition: service_healthy
    broker:
      condition: service_started

services:
  web:
    <<: *fairalloc
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 30s

  worker:
    <<: *fairalloc
    command: [worker]

  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: fairalloc
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, fairalloc]
      interval: 5s

  # It keeps nothing on disk: a lost message is sent again from the database.
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]

volumes:
  data:
  database:
