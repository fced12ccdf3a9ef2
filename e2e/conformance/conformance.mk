.PHONY: conformance mutation

conformance: node_modules ## Give each conformance property 10,000 cases
	CONFORMANCE_CASES=10000 FUZZ_RUNS=10000 npx jest --verbose \
		e2e/conformance/product.test.ts e2e/conformance/servicenow.test.ts e2e/servicenow/pushdown.test.ts

mutation: node_modules ## Mutate plan/, policy/ and shape/ with Stryker
	npx stryker run e2e/conformance/mutation/stryker.config.js
