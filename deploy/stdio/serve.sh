#!/bin/sh
# serve.sh FOLDER COMMAND…: runs COMMAND once for each connect.sh, on the named pipes that it makes in FOLDER.
# FOLDER also holds a static BusyBox, so that the image needs no shell. It is read-only here: a server that could put a
# link in place of a pipe would have connect.sh read or write one of obpe's files.
folder=$1
shift

end_group() {
  kill -TERM "-$1" && "$folder/busybox" sleep 2 && kill -KILL "-$1"
}

run() {
  exec 3<"$session/life" 4>"$session/code" 5<"$session/in" 6>"$session/out" 7<&-
  "$folder/busybox" setsid "$@" <&5 >&6 3<&- 4>&- 5<&- 6>&- &
  server=$!
  exec 5<&- 6>&-
  (
    exec 4>&-
    read -r _ <&3
    end_group $server
  ) &
  wait $server
  echo $? >&4
  # What it started may still hold its output open.
  end_group $server
}

trap exit TERM
exec 7<>"$folder/start"
while read -r name <&7; do
  session=$folder/$name
  run "$@" 2>/dev/null &
done
