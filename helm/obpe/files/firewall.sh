# Loads the rules in RULES_4 and RULES_6. If either fails to load, the pod does not start.
set -eu
export XTABLES_LOCKFILE=/dev/shm/xtables.lock

nameservers=$(sed -n 's/^nameserver[[:space:]]*\([0-9A-Fa-f:.]*\).*/\1/p' /etc/resolv.conf)

# Copies its input, with each line that holds the placeholder $1 repeated for each word of $2.
repeat() {
  while IFS= read -r line; do
    case $line in
      *"$1"*) for word in $2; do echo "${line%%"$1"*}$word${line#*"$1"}"; done ;;
      *) echo "$line" ;;
    esac
  done
}

load() {
  rules=$(echo "$2" | repeat '<nameserver>' "$3" | repeat '<port>' "$(echo "${PORTS:-}" | tr -cd '0-9 ')")
  # A node's kernel may have either interface.
  echo "$rules" | "$1-nft-restore" || echo "$rules" | "$1-legacy-restore"
}

load iptables "$RULES_4" "$(echo "$nameservers" | sed /:/d)"
if [ -e /proc/net/if_inet6 ]; then load ip6tables "$RULES_6" "$(echo "$nameservers" | sed '/:/!d')"; fi
