# deploy/build.sh makes deploy/bin, and builds this.
FROM scratch
COPY deploy/bin/ca-certificates.crt /etc/ssl/certs/
COPY deploy/bin/root /
COPY deploy/bin/pepfleet /pepfleet
USER 65532:65532
ENTRYPOINT ["/pepfleet"]
