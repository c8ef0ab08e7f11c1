# deploy/build.sh makes deploy/bin, and builds this.
FROM scratch
COPY --chown=65532:65532 deploy/bin/empty /store
COPY deploy/bin/nats-server deploy/nats.conf /
USER 65532:65532
VOLUME /store
ENTRYPOINT ["/nats-server", "--config", "/nats.conf"]
