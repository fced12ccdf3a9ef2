.PHONY: two-worlds two-worlds-defences benchmark-security

two-worlds: node_modules ## Compare 10,000 pairs of backends that differ only in what policy hides
	npx tsx e2e/two-worlds/run.ts
	npx tsx e2e/two-worlds/run.ts --envoy --seed 2 --cases 300

two-worlds-defences: node_modules ## Take each defence out of a copy of the source, and see that test fail
	npx tsx e2e/two-worlds/run-defences.ts

benchmark-security: node_modules ## Run the security benchmark; with MODELS=file, on models
	npx tsx benchmark/security/run.ts $(if $(MODELS),--models $(MODELS),--docs)
