# The provider for kind. It needs docker, kind, kubectl and helm.
NAME=obpe-test

set_up() {
  [ -e "$KUBECONFIG" ] || step create_cluster
  together load_obpe load_postgres
}

create_cluster() {
  mkdir -p "$STATE"
  kind create cluster --name $NAME --wait 3m
  configure_dns
  kubectl --namespace kube-system rollout restart deployment/coredns
  kubectl --namespace kube-system rollout status deployment/coredns --timeout 3m
}

stop() {
  kind delete cluster --name $NAME
  rm -rf "$STATE"
}

build() { docker build --tag "$1" --file "$2" "$3"; }
load() { kind load docker-image --name $NAME "$1"; }
enter() { "$@"; }
