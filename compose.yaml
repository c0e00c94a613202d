services:
  epifront:
    build: .
    restart: unless-stopped
    ports:
      - "127.0.0.1:8050:8050"
    environment:
      EPIFRONT_REDIS_URL: redis://redis:6379/0
    depends_on:
      - redis
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # The cache can always be computed again, so nothing is written to disk.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
