# The provider for a machine with no Docker: one node, as plain processes in namespaces of their own. It needs root,
# Debian, micromamba and Go, and no container registry.
LOCAL=$HERE/local
PROGRAMS=$OBPE_CLUSTER/programs
export PATH=$PROGRAMS/kubernetes/bin:$PROGRAMS/containerd/usr/bin:$PATH
. "$LOCAL/programs.sh"
. "$LOCAL/images.sh"

set_up() {
  [ "$(id -u)" = 0 ] || fail 'without kind and Docker, the cluster needs root to make its namespaces'
  [ -d /sys/fs/cgroup/memory ] || fail 'the local cluster needs cgroup v1: on this machine, install kind and Docker'
  process_one >/dev/null || forget_outdated
  together enforcer_program node_with_images
  step start_add_ons
}

# Programs and stand-in images are kept between runs, until the files that make them change.
forget_outdated() {
  local recipe
  recipe=$(cat "$LOCAL"/{programs.sh,images.sh,enforcer/*} | sha256sum)$ENVOY_IMAGE
  [ "$(cat "$OBPE_CLUSTER/recipe" 2>/dev/null)" = "$recipe" ] || rm -rf --one-file-system "$PROGRAMS" "$IMAGES"
  echo "$recipe" >"$OBPE_CLUSTER/recipe"
}

node_with_images() {
  together debian_programs conda_programs
  together start_cluster build_base
  together load_stand_ins load_obpe load_postgres
}

start_cluster() { process_one >/dev/null || step start_node; }

build_base() { has_image $NODE_IMAGE || step node_stand_in; }

load_stand_ins() {
  has_image $TOOLS_IMAGE || step tools_stand_in
  step load_tools
}

load_tools() {
  load $TOOLS_IMAGE
  containerd_images tag --force $TOOLS_IMAGE "$ENVOY_IMAGE"
}

# Prints the id of the cluster's process 1, if it runs.
process_one() {
  local pid
  pid=$(pgrep --parent "$(cat "$STATE/unshare.pid" 2>/dev/null)" 2>/dev/null) &&
    grep -qzxF "$STATE" "/proc/$pid/cmdline" && echo "$pid"
}

# No link leaves the cluster's network, so a command reaches the API server only from inside.
enter() { enter_with --net -- "$@"; }
enter_node() { enter_with --net --mount --pid -- "$@"; }
enter_with() {
  local pid
  pid=$(process_one) || fail 'the cluster is not up: run `make cluster-up`'
  env -u HTTP_PROXY -u HTTPS_PROXY -u ALL_PROXY -u http_proxy -u https_proxy -u all_proxy nsenter --target "$pid" "$@"
}

# Makes a cgroup below the caller's own in each hierarchy. The cluster sees it as the root, and can reach no other.
make_cgroups() {
  local controllers path folder own
  while IFS=: read -r _ controllers path; do
    folder=${controllers#name=}
    own=/sys/fs/cgroup/${folder:-unified}${path%/}
    [ -d "$own" ] || continue
    mkdir "$own/obpe-cluster-$$"
    echo "$own/obpe-cluster-$$" >>"$STATE/cgroups"
    case ,$controllers, in
      *,cpuset,*) for file in cpuset.cpus cpuset.mems; do cat "$own/$file" >"$own/obpe-cluster-$$/$file"; done ;;
      # By default all of the cluster's processes together would get the share of one.
      *,cpu,*) echo 4096 >"$own/obpe-cluster-$$/cpu.shares" ;;
    esac
  done </proc/self/cgroup
}

start_node() {
  stop
  mkdir -p "$STATE"/{lib,log}
  # A copy, so that the cluster outlives changes to this checkout.
  cp -r "$LOCAL/node" "$STATE/lib/node"
  ln -s "$PROGRAMS" "$STATE/lib/node/programs"
  make_cgroups
  setsid bash -ec '
    while read -r cgroup; do echo $$ >"$cgroup/cgroup.procs"; done <"$1/cgroups"
    echo $$ >"$1/unshare.pid"
    exec env -i PATH="$PATH" unshare --net --mount --propagation private --uts --ipc --cgroup --pid --fork --kill-child \
      --mount-proc bash "$1/lib/node/init.sh" "$1"' - "$STATE" >"$STATE/log/init.log" 2>&1 </dev/null &
  until [ -e "$KUBECONFIG" ]; do
    kill -0 $! || fail "$(cat "$STATE/log/init.log")"
    sleep 0.2
  done
  enter kubectl wait --for create node/node --timeout 3m
  enter kubectl wait --for condition=Ready node/node --timeout 3m
}

start_add_ons() {
  configure_dns
  enter kubectl apply --filename "$LOCAL/add-ons.yaml"
  # These stand in for a provisioner. A volume serves one claim in the cluster's life.
  for number in {1..100}; do
    mkdir -p "$STATE/lib/volumes/$number"
    sed "s/NUMBER/$number/" "$LOCAL/volume.yaml"
  done | enter kubectl apply --server-side --validate=false --filename -
  enter kubectl --namespace kube-system wait --for condition=Ready pod/coredns --timeout 3m
}

# The end of process 1 is the end of every process, mount and link of the cluster.
stop() {
  local pid cgroup
  if pid=$(process_one); then
    kill -KILL "$pid"
    timeout 60 tail --pid "$pid" --sleep-interval 0.2 --follow /dev/null
  fi
  if [ -e "$STATE/cgroups" ]; then
    while read -r cgroup; do
      [ ! -d "$cgroup" ] || timeout 30 bash -c 'until find "$1" -depth -type d -exec rmdir {} + 2>/dev/null; do sleep 0.2; done' - "$cgroup"
    done <"$STATE/cgroups"
  fi
  rm -rf --one-file-system "$STATE"
}
