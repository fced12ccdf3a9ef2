# Build from the repository's root: docker build -f deploy/Dockerfile -t obpe:0.1.0 .
ARG NODE_IMAGE=docker.io/library/node:24-bookworm-slim

FROM ${NODE_IMAGE} AS dependencies
WORKDIR /opt/obpe
COPY package.json package-lock.json ./
RUN npm ci --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE} AS build
WORKDIR /opt/obpe
COPY package-lock.json ./
# `make lint` checks the types, so of the development tools only the compiler is needed, at its locked version.
RUN version=$(node -p "require('./package-lock.json').packages['node_modules/typescript'].version") \
  && npm install --global --prefix /opt/compiler --no-audit --no-fund "typescript@$version"
COPY package.json tsconfig.json ./
COPY src src
RUN /opt/compiler/bin/tsc --noCheck --types null && chmod +x dist/cli/main.js

FROM ${NODE_IMAGE}
# iptables is for the init container that confines the agent, and BusyBox for the containers of stdio servers.
RUN apt-get update \
  && apt-get install -y --no-install-recommends iptables busybox-static \
  && rm -rf /var/lib/apt/lists/* \
  && ln -s /opt/obpe/dist/cli/main.js /usr/local/bin/obpe
WORKDIR /opt/obpe
COPY --from=dependencies /opt/obpe ./
COPY proto proto
COPY connectors connectors
COPY policies policies
COPY deploy/stdio stdio
COPY --from=build /opt/obpe/dist dist
ENV NODE_ENV=production
USER 61000:61000
ENTRYPOINT ["obpe"]
