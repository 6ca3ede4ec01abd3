# From the repository's root: docker build -f docker/Dockerfile -t batten .
# BASE may be any Debian 12 or Ubuntu image.
ARG BASE=docker.io/library/debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/setup.sh scripts/
RUN scripts/setup.sh build package
COPY . .
RUN make package

FROM ${BASE}
COPY --from=build /source/build/batten_*.deb /tmp/
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
        /tmp/batten_*.deb ca-certificates curl \
    && rm -rf /tmp/batten_*.deb /var/lib/apt/lists/* /var/cache/apt/*.bin /var/cache/apt/archives/*.deb \
    && useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin batten \
    && install -d -o batten -g batten -m 700 /data
USER 10001:10001
# Listening beyond loopback also needs BATTEN_TOKEN_FILE or BATTEN_ALLOW_ANONYMOUS=1.
ENV BATTEN_LISTEN=0.0.0.0:8080 BATTEN_DATA=/data OPENBLAS_NUM_THREADS=1
VOLUME /data
EXPOSE 8080
# The certificate, if there is one, is not issued for 127.0.0.1.
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s \
    CMD curl --fail --silent --insecure --noproxy '*' \
        "http${BATTEN_TLS_CERT:+s}://127.0.0.1:${BATTEN_LISTEN##*:}/readyz" || exit 1
ENTRYPOINT ["batten"]
