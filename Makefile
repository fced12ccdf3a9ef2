.PHONY: help build demo lint test test-slow fuzz schemas test-install
.DEFAULT_GOAL := help

SLOW := e2e/(two-worlds/|load/|holds/crash|approvals/(page|visible)|mcp/(real-servers|stdio-client)|deploy/intercept)

help: ## List the targets
	@grep -hE '^[a-z0-9-]+:.*## ' $(MAKEFILE_LIST) | sed -E 's/:.*## /\t/' | expand -t 22

node_modules: package.json package-lock.json
	npm ci --no-audit --no-fund
	@touch $@

build: node_modules ## Compile to dist/
	npx tsc

demo: build ## Show calls without and with policy, and stay up
	node dist/cli/main.js demo

lint: node_modules ## Run ESLint, Prettier and strict tsc
	npx eslint .
	npx prettier --check --log-level warn .
	npx tsc --noEmit

test: node_modules ## Run the unit, property and end-to-end tests
	npx jest --maxWorkers=100% --testPathIgnorePatterns '$(SLOW)'

test-slow: node_modules ## Run the two-world test, and the tests under load, of crashes, in a browser and of real MCP servers
	npx jest --maxWorkers=100% '$(SLOW)'

fuzz: node_modules ## Give each parser 100,000 inputs
	FUZZ_RUNS=100000 npx jest --testTimeout 3600000 '\.fuzz\.test\.ts$$'

test-install: node_modules ## Install the last commit from git and from a tarball, and run each demo
	bash e2e/cli/install.sh

schemas: node_modules ## Write schemas/ anew from the code that reads each format
	npx tsx e2e/schemas/write.ts
	npx prettier --write --log-level warn schemas

include deploy/deploy.mk
include benchmark/security/security.mk
include e2e/compatibility/compatibility.mk
include e2e/conformance/conformance.mk
include e2e/mcp/conformance/conformance.mk
include benchmark/performance/performance.mk
