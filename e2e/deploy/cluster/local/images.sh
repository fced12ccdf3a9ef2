# Builds and loads images with no registry. Stand-ins take the place of the public images of Node, Envoy, CoreDNS and pause.
IMAGES=$OBPE_CLUSTER/images
NODE_IMAGE=localhost/node:stand-in
ENVOY_IMAGE=docker.io/$(sed -n 's/^envoyImage: \([^ ]*\).*/\1/p' "$ROOT/helm/obpe/values.yaml")
TOOLS_IMAGE=localhost/tools:stand-in

# Its mounts end with it.
buildah() {
  mkdir -p "$IMAGES/tmp"
  TMPDIR=$IMAGES/tmp BUILDAH_ISOLATION=chroot unshare --mount buildah \
    --root "$IMAGES/root" --runroot "$IMAGES/run" --storage-driver overlay "$@"
}

# Takes a name, a Dockerfile and a context. A step whose inputs are unchanged is not run again.
build() {
  buildah build --pull-never --network host --layers --jobs 3 --build-arg "NODE_IMAGE=$NODE_IMAGE" \
    --tag "$1" --file "$2" "$3"
}

containerd_images() { enter_node ctr --namespace k8s.io images "$@"; }

# This format leaves the layers uncompressed.
load() { buildah push --quiet "$1" "docker-archive:/dev/stdout:$1" | containerd_images import -; }

has_image() { buildah inspect --type image "$1" >/dev/null 2>&1; }

# Debian and Node 24.
node_stand_in() {
  local root=$IMAGES/tmp/debian release mirror container
  rm -rf --one-file-system "$root"
  release=$(. /etc/os-release && echo "$VERSION_CODENAME")
  mirror=$(apt-get indextargets --format '$(REPO_URI)' "Release: $release" | sed -n 1p)
  unshare --mount mmdebstrap --variant=apt --dpkgopt='path-exclude=/usr/share/'{doc,man,locale,info}'/*' "$release" "$root" "$mirror"
  mkdir -p "$root"/opt/node "$root"/etc/ssl
  tar -C "$PROGRAMS/node" -c --exclude '*.a' bin lib | tar -C "$root/opt/node" -x
  # This Node looks for OpenSSL's settings where it was installed, as under /root, and stops if it may not look there.
  chmod 755 "$root/root"
  ln -s /opt/node/bin/{node,npm,npx} "$root/usr/local/bin"
  # npm inside a build reaches its registry as npm on this machine does.
  cp "${NODE_EXTRA_CA_CERTS:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/ssl/npm.pem"
  container=$(buildah from scratch)
  buildah add --quiet "$container" "$root" /
  buildah config --env PATH=/usr/local/bin:/usr/sbin:/usr/bin \
    --env NPM_CONFIG_CAFILE=/etc/ssl/npm.pem --env "NPM_CONFIG_REGISTRY=$(npm config get registry)" "$container"
  buildah commit --quiet --rm "$container" $NODE_IMAGE
  rm -rf --one-file-system "$root"
}

# One image for three, as each takes seconds to load. Its entry point holds a pod's namespaces, as `pause` does.
tools_stand_in() {
  local container envoy
  envoy=$(cd "$ROOT" && npx tsx e2e/deploy/testing/find-envoy.ts)
  container=$(buildah from --pull-never $NODE_IMAGE)
  buildah copy --quiet "$container" "$envoy" /usr/local/bin/envoy
  buildah copy --quiet "$container" "$PROGRAMS/kubernetes/bin/coredns" /usr/local/bin/coredns
  buildah copy --quiet "$container" /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
  buildah config --entrypoint '["sleep", "infinity"]' "$container"
  buildah commit --quiet --rm "$container" $TOOLS_IMAGE
}
