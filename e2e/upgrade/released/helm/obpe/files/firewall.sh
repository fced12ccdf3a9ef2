# Loads the rules in RULES_4 and RULES_6. If either fails to load, the pod does not start.
set -eu
export XTABLES_LOCKFILE=/dev/shm/xtables.lock

load() {
  rules=$2
  for server in $(sed -n 's/^nameserver[[:space:]]*\([0-9A-Fa-f:.]*\).*/\1/p' /etc/resolv.conf); do
    case "$1 $server" in
      'ip6tables '*:*) ;;
      'ip6tables '* | *:*) continue ;;
    esac
    rules="$rules
-A NAMESERVERS -d $server -j ACCEPT"
  done
  # A node's kernel may have either interface.
  printf '%s\nCOMMIT\n' "$rules" | "$1-nft-restore" || printf '%s\nCOMMIT\n' "$rules" | "$1-legacy-restore"
}

load iptables "$RULES_4"
if [ -e /proc/net/if_inet6 ]; then load ip6tables "$RULES_6"; fi
