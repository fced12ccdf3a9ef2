.PHONY: benchmark benchmark-profile benchmark-history soak

WORKLOADS ?= get update denial search

benchmark: build ## Measure obpe beside Envoy alone, the floor, Cedar for each row and OPA (Linux, 12 minutes)
	@command -v opa >/dev/null || test -x .cache/bin/opa || \
		GOBIN=$(CURDIR)/.cache/bin go install github.com/open-policy-agent/opa@v1.22.4
	npx tsx benchmark/performance/main.ts

benchmark-profile: build ## Show where the CPU time of a call goes, for each of WORKLOADS
	npx tsx benchmark/performance/profile.ts $(WORKLOADS)

benchmark-history: node_modules ## Measure a counter with 1,000,000 past events, against 1,000
	npx tsx benchmark/history.ts

soak: build ## Run ten minutes of mixed load with reloads
	npx tsx e2e/load/soak.ts
