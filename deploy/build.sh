#!/bin/sh
# Builds the images of docker-compose.yml with Go and Docker alone, and makes the
# fleet's secrets and folders if they are not there.
#
#   deploy/build.sh             all of that
#   deploy/build.sh images      only the images
#   deploy/build.sh prometheus  only the image of the profile "metrics", from this machine's Prometheus (Linux)
set -eu
cd "$(dirname "$0")/.."
image=${FLEET_IMAGE:-pepfleet}

if [ "${1:-}" = prometheus ]; then
	program=$(command -v prometheus) || {
		echo "prometheus is not on the PATH; on Debian, install the package prometheus" >&2
		exit 1
	}
	root=deploy/bin/prometheus
	rm -rf "$root"
	mkdir -p "$root" deploy/bin/empty
	cp -L "$program" "$root/prometheus-server"
	# Debian's program needs the C library, and keeps its web pages in files. A static program has neither.
	for part in $(ldd "$program" 2>/dev/null | grep -o '/[^ ]*') /usr/share/prometheus/web; do
		[ ! -e "$part" ] || cp -RL --parents "$part" "$root"
	done
	chmod -R a+rX "$root"
	docker build -q --force-rm -f deploy/prometheus.Dockerfile -t "$image-prometheus" .
	rm -rf "$root"
	exit 0
fi

# nats-server has the version that go.mod names.
mkdir -p deploy/bin/empty deploy/bin/root/tmp
chmod 1777 deploy/bin/root/tmp
arch=$(docker version --format '{{.Server.Arch}}')
CGO_ENABLED=0 GOOS=linux GOARCH=$arch go build -ldflags=-s -o deploy/bin/ . github.com/nats-io/nats-server/v2

# This machine's certificate authorities, for S3 and TLS.
: >deploy/bin/ca-certificates.crt
for bundle in /etc/ssl/certs/ca-certificates.crt /etc/pki/tls/certs/ca-bundle.crt /etc/ssl/cert.pem; do
	if [ -r "$bundle" ]; then
		cat "$bundle" >deploy/bin/ca-certificates.crt
		break
	fi
done

docker build -q --force-rm -f deploy/pepfleet.Dockerfile -t "$image" .
docker build -q --force-rm -f deploy/nats.Dockerfile -t "$image-nats" .
[ "${1:-}" != images ] || exit 0

# The containers run as you, so that you own what they write, but never as root.
user=$(id -u):$(id -g)
mkdir -p deploy/data deploy/plugins
if [ "$(id -u)" = 0 ]; then
	user=65532:65532
	chown "$user" deploy/data
fi

# A secret begins with a letter, or nats-server might read it as a number.
secret() { echo "s$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"; }
remember() { grep -qs "^$1=" .env || printf '\n%s=%s' "$1" "$2" >>.env; }
umask 077
remember PEPFLEET_TOKEN "$(secret)"
remember FLEET_ROUTE_SECRET "$(secret)"
remember FLEET_USER "$user"
