#!/usr/bin/env bash
# Builds the image, and runs the chart's pods from it. Arguments go to Jest.
# It needs no container registry: stand-ins for the Node and Envoy images are made from Debian and the local binaries.
set -euo pipefail
cd "$(dirname "$0")/../.."
[ "$(id -u)" = 0 ] || { echo 'e2e-containers needs root, to make network namespaces' >&2; exit 1; }

for tool in podman runc mmdebstrap iptables ip; do
  command -v "$tool" >/dev/null && continue
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq podman runc mmdebstrap iptables iproute2 >/dev/null
  break
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OBPE_TEST_RUN=${work##*.} CONTAINERS_CONF=$PWD/e2e/deploy/containers.conf

# Prints a step's output only if it fails.
quietly() { "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2; return 1; }; }

stand_in() {
  local root=$work/root node npm mirror release
  node=$(node -p process.execPath)
  npm=$(dirname "$(dirname "$(readlink -f "$(dirname "$node")/npm")")")
  release=$(. /etc/os-release && echo "$VERSION_CODENAME")
  [ -n "$(apt-get indextargets)" ] || apt-get update -qq
  mirror=$(apt-get indextargets --format '$(REPO_URI)' "Release: $release" | sed -n 1p)
  mmdebstrap --variant=apt --include=libstdc++6,libatomic1,ca-certificates "$release" "$root" "$mirror"
  cp "$node" "$root/usr/local/bin/node"
  cp -r "$npm" "$root/usr/local/lib/npm"
  ln -s ../lib/npm/bin/npm-cli.js "$root/usr/local/bin/npm"
  ln -s ../lib/npm/bin/npx-cli.js "$root/usr/local/bin/npx"
  # npm inside the build reaches its registry as npm on this machine does.
  cp "${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/ssl/npm.pem"
  tar -C "$root" -c . | podman import \
    --change 'ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin' --change 'ENV NODE_EXTRA_CA_CERTS=/etc/ssl/npm.pem' \
    --change "ENV NPM_CONFIG_REGISTRY=$(npm config get registry)" - "$1"
}

# The tests below have no way out, so Helm and Envoy are fetched now, while the images build.
npx tsx e2e/deploy/testing/fetch-tools.ts >"$work/envoy-path" &
fetching=$!

base=localhost/obpe-test-node:$(node --version)
echo "base image: $base"
podman image exists "$base" || quietly stand_in "$base"

echo 'image: localhost/obpe:test'
quietly podman build --network host --layers --jobs 3 --build-arg "NODE_IMAGE=$base" -f deploy/Dockerfile -t localhost/obpe:test .

wait $fetching
mkdir "$work/envoy"
cp "$(cat "$work/envoy-path")" "$work/envoy/envoy"
printf 'FROM %s\nCOPY envoy /usr/local/bin/\n' "$base" >"$work/envoy/Dockerfile"
quietly podman build --layers -t localhost/obpe-test-envoy:test "$work/envoy"

export DOCKER_HOST=unix://$work/podman.sock TESTCONTAINERS_RYUK_DISABLED=true TESTCONTAINERS_HOST_OVERRIDE=127.0.0.1
unshare --net bash -ec '
  ip link set lo up
  podman system service --time 0 "$DOCKER_HOST" >/dev/null 2>&1 &
  own=(--force --filter "label=obpe-test=$OBPE_TEST_RUN")
  trap "kill $!; { podman rm --depend --time 0 ${own[*]}; podman network prune ${own[*]}; } >/dev/null" EXIT
  until [ -S "${DOCKER_HOST#unix://}" ]; do kill -0 $!; sleep 0.1; done
  npx jest --runInBand --verbose --testMatch "**/e2e/deploy/*.containers.ts" "$@"
' - "$@"
