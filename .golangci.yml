version: "2"

run:
  timeout: 15m

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/pepfleet/pepfleet]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

linters:
  default: standard
  enable:
    - bidichk
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocognit
    - gocritic
    - lll
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 25
    lll:
      line-length: 140
      tab-width: 4
    errcheck:
      exclude-functions:
        # Files that were written are closed through output.File, which reports errors.
        - (*os.File).Close
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - os.Remove
        - os.RemoveAll
    depguard:
      rules:
        science-is-pure:
          files:
            - "**/internal/peptide/**"
            - "**/internal/quantity/**"
            - "**/internal/recipe/**"
            - "**/internal/spectrum/**"
            - "**/internal/sweep/**"
            - "**/internal/transfer/**"
            - "!$test"
          list-mode: strict
          allow:
            - bytes
            - cmp
            - context
            - embed
            - encoding/json
            - errors
            - fmt
            - hash/maphash
            - iter
            - maps
            - math
            - math/bits
            - math/rand/v2
            - encoding/binary
            - container/heap
            - regexp
            - runtime
            - slices
            - sort
            - strconv
            - strings
            - sync
            - unicode
            - gonum.org/v1/gonum
            - github.com/pepfleet/pepfleet/internal/hugepage
            - github.com/pepfleet/pepfleet/internal/lazyregexp
            - github.com/pepfleet/pepfleet/internal/lists
            - github.com/pepfleet/pepfleet/internal/panics
            - github.com/pepfleet/pepfleet/internal/parallel
            - github.com/pepfleet/pepfleet/internal/peptide
            - github.com/pepfleet/pepfleet/internal/quantity
            - github.com/pepfleet/pepfleet/internal/recipe
            - github.com/pepfleet/pepfleet/internal/spectrum
            - github.com/pepfleet/pepfleet/internal/suggest
            - github.com/pepfleet/pepfleet/internal/sweep
            - github.com/pepfleet/pepfleet/internal/transfer
        fleet-knows-no-proteins:
          files: ["**/dispatcher/**", "**/worker/**", "**/internal/fleet/**"]
          list-mode: lax
          allow:
            - github.com/pepfleet/pepfleet/internal/fleet
            - github.com/pepfleet/pepfleet/internal/parallel
            - github.com/pepfleet/pepfleet/internal/testkit
          deny:
            - pkg: github.com/pepfleet/pepfleet/internal
              desc: the fleet is generic over the kind of job
        formats-and-reports-know-no-fleet:
          files: ["**/internal/format/**", "**/internal/report/**"]
          deny:
            - pkg: github.com/pepfleet/pepfleet/internal/fleet
            - pkg: github.com/pepfleet/pepfleet/internal/plugin
            - pkg: github.com/pepfleet/pepfleet/internal/storage
            - pkg: github.com/pepfleet/pepfleet/internal/telemetry
            - pkg: github.com/pepfleet/pepfleet/dispatcher
            - pkg: github.com/pepfleet/pepfleet/worker
        # The next four rules hold the order cli -> pipeline -> job -> the rest.
        only-main-imports-cli:
          files: ["**/internal/**", "!**/internal/cli/**"]
          deny:
            - pkg: github.com/pepfleet/pepfleet/internal/cli
              desc: settings are plain values, and cli is the top layer
        only-cli-imports-pipelines:
          files: ["**/internal/**", "!**/internal/cli/**", "!**/internal/pipeline/**"]
          deny:
            - pkg: github.com/pepfleet/pepfleet/internal/pipeline
              desc: a pipeline calls jobs and libraries, never the other way round
        libraries-know-no-jobs:
          files: ["**/internal/**", "!**/internal/cli/**", "!**/internal/pipeline/**", "!**/internal/job/**", "!**/jobtest/**", "!**/bench/**"]
          deny:
            - pkg: github.com/pepfleet/pepfleet/internal/job
              desc: take a function that runs the job
            - pkg: github.com/pepfleet/pepfleet/dispatcher
              desc: only a kind of job talks to the dispatcher
            - pkg: github.com/pepfleet/pepfleet/worker
              desc: only a kind of job talks to a worker
        kinds-of-job-stand-alone:
          files: ["**/internal/job/**"]
          deny:
            - pkg: github.com/pepfleet/pepfleet/internal/job/
              desc: what two kinds share moves down, and a pipeline calls one after the other
        sdk-stands-alone:
          files: ["**/sdk/**", "**/plugins/**"]
          list-mode: strict
          allow:
            - $gostd
            - github.com/pepfleet/pepfleet/sdk
            - github.com/hashicorp/go-hclog
            - github.com/hashicorp/go-plugin
            - google.golang.org/grpc
            - google.golang.org/protobuf
        flags-stay-in-cli:
          files: ["!**/internal/cli/**"]
          deny:
            - pkg: github.com/spf13
              desc: flags and configuration belong to internal/cli
  exclusions:
    rules:
      # An oracle is one plain function on purpose.
      - path: _test\.go
        linters: [gocognit]
      - path: _test\.go
        text: is always nil
