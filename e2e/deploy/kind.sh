#!/usr/bin/env bash
# Installs the chart in a new kind cluster, in each mode, and tests it. Needs docker, kind, kubectl and helm.
set -euo pipefail
cd "$(dirname "$0")/../.."
for tool in docker kind kubectl helm; do
  command -v "$tool" >/dev/null || { echo "e2e-kind needs $tool on PATH" >&2; exit 1; }
done

cluster=obpe-e2e-$$
work=$(mktemp -d)
export KUBECONFIG=$work/kubeconfig
report() {
  kubectl describe pods
  for pod in $(kubectl get pods --output name); do kubectl logs "$pod" --all-containers --prefix --ignore-errors; done
}
finish() {
  [ $? = 0 ] || report || true
  kind delete cluster --name "$cluster"
  rm -rf "$work"
}
trap finish EXIT

install_and_test() {
  helm install demo helm/obpe --wait --timeout 5m --set "image.repository=${IMAGE%:*},image.tag=${IMAGE##*:}" "$@"
  helm test demo
  npx jest --runInBand --testMatch '**/e2e/deploy/kind.cluster.ts'
  helm uninstall demo --wait --cascade foreground
}

kind create cluster --name "$cluster" --wait 2m
kind load docker-image --name "$cluster" "$IMAGE"
install_and_test

kubectl get --raw /openid/v1/jwks | kubectl create secret generic issuer --from-file=jwks.json=/dev/stdin
install_and_test --values deploy/examples/gateway.yaml --set persistence.enabled=false
