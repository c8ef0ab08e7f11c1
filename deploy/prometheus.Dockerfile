# "deploy/build.sh prometheus" makes deploy/bin/prometheus, and builds this.
FROM scratch
COPY --chown=65532:65532 deploy/bin/empty /prometheus
COPY deploy/bin/prometheus /
USER 65532:65532
ENTRYPOINT ["/prometheus-server", "--config.file=/etc/prometheus/prometheus.yaml", "--storage.tsdb.path=/prometheus"]
