#!/bin/sh
# connect.sh FOLDER: stands in for a stdio server that runs in another container, where serve.sh watches FOLDER.
# It passes on its input, its output and its exit code. The server ends when this does.
set -eu
session=$(mktemp -d "$1/XXXXXXXXXX")
trap 'rm -rf "$session"' EXIT
trap 'exit 143' TERM
chmod 755 "$session"
mkfifo -m 666 "$session/life" "$session/code" "$session/in" "$session/out"

echo "${session##*/}" >"$1/start"
# Each waits for its other end, so serve.sh opens them in this order too.
exec 3>"$session/life" 4<"$session/code" 5>"$session/in" 6<"$session/out" 7<&0
rm -rf "$session"

cat <&7 >&5 3>&- &
exec 5>&-
cat <&6
read -r code <&4
exit "$code"
