#!/usr/bin/env bash
# Runs a command with DATABASE_URL set to a new PostgreSQL on loopback, which is deleted afterwards.
set -euo pipefail

newest() { printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -1; }
if [ ! -x "$(newest)" ]; then
  if [ "$(id -u)" != 0 ]; then
    echo "Install Debian's package postgresql first." >&2
    exit 2
  fi
  apt-get update -q && apt-get install -qy postgresql
fi
bin=$(dirname "$(newest)")
folder=$(mktemp -d)
password=$(python3 -c 'import secrets; print(secrets.token_hex())')
port=$(python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])')
echo "$password" > "$folder/password"

# PostgreSQL refuses to run as root.
as_owner=()
if [ "$(id -u)" = 0 ]; then
  chown -R postgres "$folder"
  as_owner=(runuser -u postgres --)
fi
postgres() { (cd "$folder" && "${as_owner[@]}" "$bin/$1" -D data "${@:2}" > /dev/null); }
trap 'postgres pg_ctl stop -m immediate || true; rm -rf "$folder"' EXIT

postgres initdb -U diag --pwfile password --auth scram-sha-256 -E UTF8 --locale C.UTF-8 --no-sync
postgres pg_ctl start -w -l log -o "-h 127.0.0.1 -p $port -k $folder -F"
DATABASE_URL="postgres://diag:$password@127.0.0.1:$port/postgres" "$@"
