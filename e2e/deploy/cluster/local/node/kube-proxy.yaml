apiVersion: kubeproxy.config.k8s.io/v1alpha1
kind: KubeProxyConfiguration
clientConnection: { kubeconfig: /var/lib/node/super-admin.conf }
mode: iptables
clusterCIDR: 10.244.0.0/24
# Zero leaves each of the machine's settings as it is.
oomScoreAdj: 0
conntrack: { maxPerCore: 0, tcpEstablishedTimeout: 0s, tcpCloseWaitTimeout: 0s }
