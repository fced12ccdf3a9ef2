# Values for the shared gateway, where an agent is known by its service account. First save the cluster's public keys:
#   kubectl get --raw /openid/v1/jwks | kubectl create secret generic issuer --from-file=jwks.json=/dev/stdin
mode: gateway
config:
  identity:
    jwt:
      # kind's issuer. For another cluster: kubectl get --raw /.well-known/openid-configuration
      issuer: https://kubernetes.default.svc.cluster.local
      audience: obpe
      jwks: /secrets/issuer/jwks.json
