apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
containerRuntimeEndpoint: unix:///run/containerd/containerd.sock
authentication: { x509: { clientCAFile: /var/lib/node/pki/ca.crt } }
clusterDNS: [10.96.0.10]
clusterDomain: cluster.local
resolvConf: ''
volumePluginDir: /var/lib/volume-plugins
# A changed ConfigMap arrives within this time.
syncFrequency: 10s

# Leave the machine as it is.
cgroupDriver: cgroupfs
failCgroupV1: false
failSwapOn: false
protectKernelDefaults: true
oomScoreAdj: 0

# The disk is the machine's, and a removed image could not be pulled again.
imageGCHighThresholdPercent: 100
evictionHard: { nodefs.available: 0%, nodefs.inodesFree: 0%, imagefs.available: 0% }
localStorageCapacityIsolation: false
