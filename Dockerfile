FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts/build.js scripts/launcher.cjs scripts/warm-up.yaml scripts/
COPY src src
RUN node scripts/build.js --clean
RUN npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
# A number, so that the kubelet can check runAsNonRoot.
USER 65532:65532
EXPOSE 9443 8080
ENTRYPOINT ["node", "/app/dist/cli/main.js"]
CMD ["--help"]
