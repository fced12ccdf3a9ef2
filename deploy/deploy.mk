.PHONY: image e2e-containers e2e-kind

IMAGE ?= obpe:0.1.0

image: ## Build the container image with Docker
	docker build -f deploy/Dockerfile -t $(IMAGE) .

e2e-containers: node_modules ## Build the image and run the chart's pods under Podman (needs root)
	bash e2e/deploy/containers.sh

e2e-kind: node_modules image ## Install the chart in a new kind cluster and test it
	IMAGE=$(IMAGE) bash e2e/deploy/kind.sh
