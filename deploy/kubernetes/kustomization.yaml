# The standing fleet. Jobs are applied one by one; see digest-job.yaml.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: pepfleet
resources:
  - nats.yaml
  - data.yaml
  - monitor.yaml
  - workers.yaml
