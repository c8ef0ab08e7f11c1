# "make release VERSION=1.2.3" builds the archives into dist/. Nothing is published.
version: 2
project_name: pepfleet

before:
  hooks:
    - sh .ci/licenses THIRD-PARTY-LICENSES.txt

builds:
  - env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -X github.com/pepfleet/pepfleet/internal/cli/version.release={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - name_template: "{{ .ProjectName }}_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    wrap_in_directory: true
    formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - LICENSE
      - THIRD-PARTY-LICENSES.txt
      - README.md
      - CONTRIBUTING.md
      - CITATION.cff
      - docs
      # Not deeper, where running an example leaves its results.
      - examples/*.*
      - examples/*/*.*
      # What the docs point to, and needs no checkout.
      - deploy/kubernetes
      - deploy/slurm
      - deploy/snakemake
      - deploy/telemetry
      - plugins/python/sequon.py
      - sdk/pluginv1/plugin.proto

checksum:
  name_template: checksums.txt

snapshot:
  version_template: '{{ envOrDefault "VERSION" "0.1.0-dev" }}'

changelog:
  disable: true

release:
  disable: true
