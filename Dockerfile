ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
# The packages come first, so that a change to the code does not install them again.
COPY dev packages.txt VERSION ./
RUN ./dev install build firmware node package
COPY . .
RUN ./dev package deb

FROM ${BASE}
COPY --from=build /source/build/package/*.deb /tmp/
# The package depends on the libraries that its programs load, and on ca-certificates.
RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends /tmp/*.deb \
 && apt-get clean \
 && rm -rf /tmp/*.deb /var/lib/apt/lists/* \
 && useradd --uid 10001 --groups dialout,plugdev,video --home-dir /var/lib/blinktrack \
      --shell /usr/sbin/nologin blinktrack \
 && install -d -o blinktrack -g blinktrack /var/lib/blinktrack
COPY deploy/entrypoint.sh /usr/local/bin/entrypoint
USER blinktrack
VOLUME /var/lib/blinktrack
EXPOSE 50051 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=5s CMD ["blinktrack", "ping"]
STOPSIGNAL SIGTERM
ENTRYPOINT ["entrypoint"]
CMD []
