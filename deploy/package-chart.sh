#!/usr/bin/env bash
# Packages the chart with a published image as its default. Takes the version, the image's repository and a folder.
set -euo pipefail
version=$1 repository=$2 folder=$(realpath "$3")
cd "$(dirname "$0")/.."

for line in "version: $version" "appVersion: $version"; do
  grep -qxF "$line" helm/obpe/Chart.yaml || { echo "helm/obpe/Chart.yaml does not say \`$line\`" >&2; exit 1; }
done
grep -qF "\"version\": \"$version\"" package.json || { echo "package.json does not have the version $version" >&2; exit 1; }

copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
cp -r helm/obpe "$copy"
sed "s|^  repository: obpe\$|  repository: $repository|" helm/obpe/values.yaml >"$copy/obpe/values.yaml"
helm package "$copy/obpe" --destination "$folder"
