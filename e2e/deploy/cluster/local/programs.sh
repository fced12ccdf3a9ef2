# Installs the local cluster's programs, each once.

# Runs a step that fills $PROGRAMS/NAME, unless it has. Takes the name and the step.
once() {
  [ ! -e "$PROGRAMS/$1.done" ] || return 0
  rm -rf "${PROGRAMS:?}/$1"
  mkdir -p "$PROGRAMS"
  step "${@:2}"
  touch "$PROGRAMS/$1.done"
}

debian_programs() { once containerd install_from_debian; }
conda_programs() { once kubernetes install_from_conda_forge; }
enforcer_program() { once enforcer build_enforcer; }

install_from_debian() {
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends buildah mmdebstrap iptables ipset iproute2 procps
  # Installing containerd would start it as a service of the machine.
  mkdir "$PROGRAMS/containerd"
  cd "$PROGRAMS/containerd"
  apt-get download containerd
  dpkg --extract containerd*.deb .
}

install_from_conda_forge() {
  local create=(micromamba create --yes --quiet --override-channels --channel conda-forge --prefix)
  "${create[@]}" "$PROGRAMS/node" nodejs=24
  "${create[@]}" "$PROGRAMS/kubernetes" kubernetes-{server,node,client}=1.34 kubernetes-helm=4.2 etcd runc cni-plugins coredns
}

build_enforcer() {
  local clientset=vendor/k8s.io/client-go/kubernetes
  cp -r "$LOCAL/enforcer" "$PROGRAMS/enforcer"
  cd "$PROGRAMS/enforcer"
  go mod vendor
  rm $clientset/*.go
  cp clientset.go.txt $clientset/clientset.go
  CGO_ENABLED=0 GOGC=400 go build -buildvcs=false -gcflags='all=-N -l -dwarf=false' -ldflags='-s -w' -o enforcer .
}
