# An OpenTelemetry Collector that takes pepfleet's traces and passes them on:
#   TRACES_BACKEND=http://jaeger:4318 otelcol --config collector.yaml
# It listens on this machine only; name another address for a fleet.
receivers:
  otlp:
    protocols:
      grpc:
        endpoint: 127.0.0.1:4317
      http:
        endpoint: 127.0.0.1:4318

processors:
  batch:

exporters:
  otlp_http:
    endpoint: ${env:TRACES_BACKEND}

service:
  pipelines:
    traces:
      receivers: [otlp]
      processors: [batch]
      exporters: [otlp_http]
