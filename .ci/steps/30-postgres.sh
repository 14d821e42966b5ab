#!/usr/bin/env bash
# The ledger's, the service's and the live trial's command tests again, on a PostgreSQL of their own.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/common.sh

# PostgreSQL refuses to run as root.
as_owner() { if ((EUID == 0)); then (cd / && runuser -u postgres -- "$@"); else "$@"; fi; }

if ! compgen -G '/usr/lib/postgresql/*/bin/initdb' >/dev/null || ! command -v openssl >/dev/null; then
  install_from_debian postgresql openssl
fi
bin=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)

home=$(mktemp -d /tmp/erade-postgres.XXXXXX)
trap 'as_owner "$bin/pg_ctl" -D "$home/data" -m immediate stop >/dev/null 2>&1 || true; rm -rf "$home"' EXIT
((EUID != 0)) || chown postgres "$home"
as_owner "$bin/initdb" -D "$home/data" -U erade -A trust -E UTF8 --no-sync >/dev/null

certificate() { as_owner openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 "$@" 2>/dev/null; }
certificate -subj /CN=authority -keyout "$home/authority.key" -out "$home/authority.pem"
certificate -subj /CN=server -keyout "$home/data/server.key" -out "$home/data/server.crt" \
  -CA "$home/authority.pem" -CAkey "$home/authority.key" \
  -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE
# As PostgreSQL's manual makes them: with no extensions, and so of version 1 in some OpenSSLs.
bare() {
  as_owner openssl req -new -newkey rsa:2048 -nodes -subj "/CN=$1" -keyout "$home/$2.key" 2>/dev/null |
    as_owner openssl x509 -req -days 2 -set_serial "$RANDOM" -out "$home/$2.pem" \
      -CA "$home/authority.pem" -CAkey "$home/authority.key" 2>/dev/null
}
bare certified client
bare localhost bare
certificate -subj /CN=localhost -keyout "$home/self.key" -out "$home/self.pem"
as_owner sed -i '1i hostssl all certified 127.0.0.1/32 cert' "$home/data/pg_hba.conf"

for _ in 1 2 3 4 5; do
  port=$((20000 + RANDOM % 10000))
  as_owner "$bin/pg_ctl" -D "$home/data" -l "$home/log" -w start >/dev/null \
    -o "-p $port -k $home -c listen_addresses=127.0.0.1 -c ssl=on -c ssl_ca_file=$home/authority.pem -c max_connections=200" && break
done

export ERADE_TEST_POSTGRES="postgres://erade@127.0.0.1:$port/postgres"
export ERADE_TEST_CERTIFICATES="$home"
sql() { as_owner "$bin/psql" -q "$ERADE_TEST_POSTGRES" -c "$1" >/dev/null; }
sql 'CREATE ROLE certified LOGIN SUPERUSER'
some_tests --test ledger --test service
some_tests --test ledger --test service -- --ignored postgres_
some_tests --tests -- live_trial

for own in self bare; do
  as_owner cp "$home/$own.pem" "$home/data/server.crt"
  as_owner cp "$home/$own.key" "$home/data/server.key"
  as_owner "$bin/pg_ctl" -D "$home/data" -l "$home/log" -w restart >/dev/null
  ERADE_TEST_SHOWN="$own.pem" some_tests --test ledger -- --ignored the_servers_own_
done
