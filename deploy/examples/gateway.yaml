# Values for the shared gateway, where an agent is known by its service account. See docs/kubernetes.md.
mode: gateway
config:
  identity:
    token_review: { audience: obpe }
