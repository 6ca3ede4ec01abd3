# One node, with its jobs in SQLite on a volume. docs/deployment.md shows how to make the token.
services:
  batten:
    image: batten
    build:
      context: ..
      dockerfile: docker/Dockerfile
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      BATTEN_TOKEN_FILE: /run/secrets/tokens
    secrets: [tokens]
    volumes:
      - data:/data
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

secrets:
  tokens:
    file: secrets/tokens

volumes:
  data:
