# syntax=docker/dockerfile:1

FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
# The caches outlive the build, so a change of source does not compile the dependencies again.
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/source/target \
    cargo build --release --locked --bin dispatch-recovery \
    && strip -o /usr/local/bin/dispatch-recovery --strip-debug target/release/dispatch-recovery

FROM debian:bookworm-slim
# The certificates are for webhooks and road servers over TLS, and curl is for the health check.
# Debian drops superseded versions from its archive, so pinning them would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates curl \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin dispatch \
    && install --directory --owner dispatch --group dispatch /data
COPY --from=build /usr/local/bin/dispatch-recovery /usr/local/bin/

# A number, so that Kubernetes can see that it is not root.
USER 10001:10001
# Without DATABASE_URL the plans are kept in /data: mount a volume there.
WORKDIR /data
ENV DISPATCH_LISTEN=0.0.0.0:8080 DISPATCH_DATA_DIR=/data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=40s \
    CMD ["sh", "-c", "curl --fail --silent --noproxy '*' http://127.0.0.1:${DISPATCH_LISTEN##*:}/readyz || exit 1"]
ENTRYPOINT ["dispatch-recovery"]
CMD ["serve"]
