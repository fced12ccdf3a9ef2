.PHONY: image e2e-cluster cluster-up cluster-image cluster-test cluster-down

IMAGE ?= obpe:0.1.0
CLUSTER := bash e2e/deploy/cluster/cluster.sh

image: ## Build the container image with Docker
	docker build -f deploy/Dockerfile -t $(IMAGE) .

e2e-cluster: node_modules ## Test the chart on a new cluster: kind, or else a local one (needs root)
	trap '$(CLUSTER) down' EXIT; $(CLUSTER) up && $(CLUSTER) test

cluster-up: node_modules ## Start that cluster, and leave it up
	$(CLUSTER) up

cluster-image: ## Load this checkout's code into it anew
	$(CLUSTER) image

cluster-test: node_modules ## Run the suite on it, or a part: ONLY='gateway -t restart'
	$(CLUSTER) test $(ONLY)

cluster-down: ## Stop it
	$(CLUSTER) down
