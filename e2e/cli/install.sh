#!/usr/bin/env bash
# Installs the last commit outside the checkout, from a git URL and from `npm pack`, and runs the demo of each.
set -euo pipefail
repository=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

try() {
  echo "installing $1"
  (
    cd "$(mktemp -d "$work/user-XXXX")"
    echo '{}' >package.json
    npm install --no-audit --no-fund --loglevel error "$1"
    node_modules/.bin/obpe demo --once | tail -n 1
  )
}

git clone --quiet "$repository" "$work/clone"
try "git+file://$work/clone"

ln -s "$repository/node_modules" "$work/clone/node_modules"
(cd "$work/clone" && npm pack --silent --pack-destination "$work")
try "$work"/obpe-*.tgz
