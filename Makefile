# What a contributor runs. CONTRIBUTING.md says when.
.PHONY: build test check cross baselines proto scaffold release

build:
	go build .

test:
	go test ./...

check:
	bash .ci/run

# Type-checks everything, tests too, for the systems that CI does not run on.
cross:
	CGO_ENABLED=0 GOOS=windows GOARCH=amd64 go vet -trimpath ./...
	CGO_ENABLED=0 GOOS=darwin GOARCH=arm64 go vet -trimpath ./...

# Records additions in compat/, and writes docs/reference/commands.md. A removal needs BREAK="the reason".
baselines:
	PEPFLEET_TEST_RECORD=1 PEPFLEET_TEST_BREAK="$$BREAK" go test -count=1 -run Baseline ./compat ./internal/cli ./e2e

tools := $(abspath $(shell go env GOCACHE)/../pepfleet-tools)

proto:
	go build -o "$(tools)/" google.golang.org/protobuf/cmd/protoc-gen-go
	GOBIN="$(tools)" go install google.golang.org/grpc/cmd/protoc-gen-go-grpc@v1.6.2
	PATH="$(tools):$$PATH" go generate ./sdk/...

# The requirements that "pepfleet plugins new" gives a plugin.
scaffold:
	dir=$$(mktemp -d) && cp -R go.mod go.sum sdk "$$dir" && find "$$dir" -name '*_test.go' -delete && go mod tidy -C "$$dir" && \
	cp "$$dir/go.mod" internal/cli/plugincmd/scaffold/sdk.mod && cp "$$dir/go.sum" internal/cli/plugincmd/scaffold/sdk.sum && rm -r "$$dir"

goreleaser_version := v2.17.0
goreleaser := $(tools)/goreleaser-$(goreleaser_version)

# A snapshot takes its version from VERSION, and needs neither a tag nor a remote.
release: $(goreleaser)
	"$(goreleaser)" release --snapshot --clean --timeout 2h

# It is built in a module of its own, and unoptimised, which is much quicker.
$(goreleaser):
	dir=$$(mktemp -d) && cd "$$dir" && go mod init tool && go get -tool github.com/goreleaser/goreleaser/v2@$(goreleaser_version) && \
	go build -gcflags='all=-N -l -dwarf=false' -o "$@" github.com/goreleaser/goreleaser/v2 && rm -r "$$dir"
