apiVersion: v2
name: nightly-triage
description: An agent's own chart, whose Job runs under obpe
version: 0.1.0
dependencies:
  - name: obpe
    version: 0.1.0
    repository: file://../../../helm/obpe
