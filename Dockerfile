ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates m4 make
WORKDIR /build

# The dependencies get a layer of their own, since GMP alone takes minutes.
COPY Cargo.toml Cargo.lock ./
COPY .cargo .cargo
RUN mkdir src benches && touch src/lib.rs src/main.rs benches/product.rs benches/work_span.rs && cargo build --release --locked --lib

COPY . .
RUN touch src/lib.rs && cargo build --release --locked \
    && strip target/release/piserve \
    && scripts/collect-licences /licences

FROM ${RUNTIME_IMAGE}
COPY --from=build /build/target/release/piserve /usr/local/bin/
COPY --from=build /licences /usr/share/doc/piserve
# For TLS to PostgreSQL and to archives.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
RUN install -d -o 10001 -g 10001 /data

USER 10001:10001
WORKDIR /data
VOLUME /data
# All of IPv4 and IPv6. No port here, so that PORT can choose one.
ENV PISERVE_LISTEN=*
EXPOSE 3141
HEALTHCHECK --interval=5s --timeout=4s --start-period=30s CMD ["piserve", "healthcheck"]
ENTRYPOINT ["piserve"]
CMD ["serve"]
