# One image for every service, the gateway and the command line. Build it from the repository's root:
#   docker build --file deploy/Dockerfile --tag ge636 .
ARG NODE_IMAGE=node:22-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY .npmrc package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${NODE_IMAGE}
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY package.json ./
COPY examples examples
COPY deploy/healthy.mjs deploy/
RUN ln -s /app/dist/libs/cli/main.js /usr/local/bin/ge636 && install -d -o node -g node -m 700 /data

# The base image's "node" user, by number so that a runtime can tell that it is not root.
USER 1000:1000
ENV GE636_DATA=/data GE636_HOST=0.0.0.0 GE636_GRPC_PORT=6361 GE636_METRICS_PORT=6362
EXPOSE 6360 6361 6362
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["node", "deploy/healthy.mjs"]
CMD ["ge636", "--help"]
