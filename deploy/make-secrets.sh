#!/bin/sh
# Makes the passwords and certificates that compose.yaml mounts, in the folder "secrets" beside this script.
# The certificates name every container in compose.yaml, and any more hosts or addresses given as arguments.
# Run it again after adding a container: it keeps the passwords and the authority.
set -eu
cd "$(dirname "$0")"
# Git Bash would take a certificate's subject for a path, and rewrite it.
export MSYS2_ARG_CONV_EXCL=/CN=
command -v openssl >/dev/null || { echo "make-secrets.sh needs openssl" >&2; exit 2; }

names=
for name in $(sed -n '/^services:/,/^[a-z]/s/^  \([a-z0-9-]*\):.*/\1/p' compose.yaml) "$@"; do
  case $name in
    "" | -* | *[!A-Za-z0-9.:*-]*) echo "\"$name\" is not a host's name or address" >&2; exit 2 ;;
    *:*) names="$names,IP:$name" ;;
    *[!0-9.]*) names="$names,DNS:$name" ;;
    *) names="$names,IP:$name" ;;
  esac
done

# Compose mounts a file with the host's owner and mode, and the services are not its owner. So the folder guards them.
umask 022
mkdir -p secrets
chmod 700 secrets
cd secrets

for secret in nats-password metrics-token console-token; do
  [ -s $secret ] || openssl rand -hex 24 | tr -d '\r' >$secret
done
echo "authorization { user: ge636, password: \"$(cat nats-password)\", timeout: 10 }" >nats-users.conf

# certify NAME OPTIONS…: makes NAME.key and NAME.pem.
certify() {
  name=$1
  shift
  said=$(openssl req -config /dev/null -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 825 \
    -subj "/CN=ge636 $name" -keyout "$name.key" -out "$name.pem" "$@" 2>&1) || { echo "$said" >&2; exit 1; }
}

[ -s ca.pem ] || certify ca -addext basicConstraints=critical,CA:true -addext keyUsage=critical,keyCertSign
set -- -addext "subjectAltName=${names#,}" -addext extendedKeyUsage=serverAuth,clientAuth
certify nats -CA ca.pem -CAkey ca.key "$@"
certify service -CA ca.pem -CAkey ca.key "$@"
certify routes "$@"
chmod 644 nats.key service.key routes.key
echo "The secrets are in $PWD" >&2
