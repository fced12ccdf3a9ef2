apiVersion: v2
name: obpe
description: Enforces Cedar policy on an AI agent's tool calls, from a sidecar that the agent cannot get around
type: application
version: 0.1.0
appVersion: 0.1.0
# Native sidecars are on by default from 1.29.
kubeVersion: '>=1.29.0-0'
