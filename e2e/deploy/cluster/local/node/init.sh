# Process 1 of the cluster's namespaces. Takes the folder of its state.
set -euo pipefail
[ $$ = 1 ] || { echo 'only cluster.sh runs this, in new namespaces' >&2; exit 1; }
STATE=$1
ADDRESS=10.200.0.1
SERVICES=10.96.0.0/16

isolate_files() {
  mount -t tmpfs tmpfs /run
  mount --bind "$STATE/lib" /var/lib
  mount --bind "$STATE/log" /var/log
}

# Mounted anew, each hierarchy has the cluster's own cgroup as its root.
isolate_cgroups() {
  local hierarchies type folder options
  hierarchies=$(findmnt --types cgroup,cgroup2 --list --noheadings --output FSTYPE,TARGET,FS-OPTIONS)
  umount --recursive /sys/fs/cgroup
  mount -t sysfs -o ro sysfs /sys 2>/dev/null || mount -t sysfs sysfs /sys
  mount -o remount,bind,ro /sys
  mount -t tmpfs -o mode=755 tmpfs /sys/fs/cgroup
  while read -r type folder options; do
    [[ $options != *name=* ]] || options=none,$options
    [ "$type" = cgroup ] || options=rw
    mkdir "$folder"
    mount -t "$type" -o "$options" "$type" "$folder"
  done <<<"$hierarchies"
}

# The machine's settings are read-only here. For the six that the kubelet would change, it sees plain files.
isolate_kernel_settings() {
  local folder setting file
  for folder in /proc/sys/{vm,kernel,fs}; do mount --bind -o ro "$folder" "$folder"; done
  for setting in vm/{overcommit_memory=1,panic_on_oom=0} kernel/{panic=10,panic_on_oops=1} \
    kernel/keys/{root_maxkeys=1000000,root_maxbytes=25000000}; do
    file=$(mktemp /run/setting-XXXX)
    echo "${setting#*=}" >"$file"
    mount --bind "$file" "/proc/sys/${setting%=*}"
  done
}

# No link leaves this namespace, and forwarding is a setting of the namespace alone.
make_network() {
  ip link set lo up
  ip link add node type bridge
  ip address add $ADDRESS/32 dev node
  ip link set node up
  ip route add $SERVICES dev node src $ADDRESS
  echo 1 >/proc/sys/net/ipv4/ip_forward
}

daemon() { "$@" >"/var/log/${1##*/}.log" 2>&1 & }

start_control_plane() {
  kubeadm init phase certs all --config kubeadm.yaml
  kubeadm init phase kubeconfig all --config kubeadm.yaml --kubeconfig-dir "$PWD"
  daemon etcd --data-dir /var/lib/etcd --unsafe-no-fsync --listen-peer-urls http://127.0.0.1:2380 \
    --listen-client-urls http://127.0.0.1:2379 --advertise-client-urls http://127.0.0.1:2379
  daemon kube-apiserver --etcd-servers http://127.0.0.1:2379 --advertise-address $ADDRESS --service-cluster-ip-range $SERVICES \
    --tls-cert-file pki/apiserver.crt --tls-private-key-file pki/apiserver.key --client-ca-file pki/ca.crt \
    --kubelet-client-certificate pki/apiserver-kubelet-client.crt --kubelet-client-key pki/apiserver-kubelet-client.key \
    --kubelet-preferred-address-types InternalIP --authorization-mode Node,RBAC \
    --enable-admission-plugins NodeRestriction --allow-privileged \
    --service-account-issuer https://kubernetes.default.svc.cluster.local \
    --service-account-key-file pki/sa.pub --service-account-signing-key-file pki/sa.key
  until kubectl get --raw /readyz >/dev/null 2>&1; do
    ((SECONDS < 180)) || { tail /var/log/kube-apiserver.log; exit 1; }
    sleep 1
  done
  # The API server calls the kubelet as a member of this group.
  kubectl create clusterrolebinding kubeadm --clusterrole cluster-admin --group kubeadm:cluster-admins
  daemon kube-controller-manager --kubeconfig controller-manager.conf --leader-elect=false --secure-port 0 \
    --use-service-account-credentials --service-account-private-key-file pki/sa.key --root-ca-file pki/ca.crt \
    --flex-volume-plugin-dir /var/lib/volume-plugins --kube-api-qps 200 --kube-api-burst 400
  daemon kube-scheduler --kubeconfig scheduler.conf --leader-elect=false --secure-port 0
}

# The enforcer may still be compiling.
enforcer() {
  until [ -e programs/enforcer.done ] && kubectl get node node; do sleep 1; done
  exec programs/enforcer/enforcer node $SERVICES
}

hostname node
isolate_files
isolate_cgroups
isolate_kernel_settings
mount --make-rshared /
make_network

cd /var/lib/node
export HOME=/var/lib/node KUBECONFIG=/var/lib/node/super-admin.conf GOGC=300
daemon containerd --config containerd.toml
start_control_plane
daemon kubelet --config kubelet.yaml --kubeconfig kubelet.conf --node-ip $ADDRESS --max-open-files "$(ulimit -Hn)"
daemon kube-proxy --config kube-proxy.yaml
daemon enforcer
cp super-admin.conf "$STATE/kubeconfig"

# Waiting also collects the processes that were left to process 1.
while true; do
  sleep 3600 &
  wait $! || true
done
