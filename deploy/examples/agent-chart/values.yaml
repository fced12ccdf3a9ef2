image: obpe:0.1.0

obpe:
  agent: { enabled: false }
