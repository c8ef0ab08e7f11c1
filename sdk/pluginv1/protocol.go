// Package pluginv1 is version 1 of the plugin protocol: plugin.proto, its Go
// code, and what both sides of a call share: the handshake, the codec, and the
// rules that an answer must meet. Authors of Go plugins need only package sdk.
package pluginv1

//go:generate protoc --go_out=paths=source_relative:. --go-grpc_out=paths=source_relative:. plugin.proto

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
)

// Version is the protocol's number in the handshake.
const Version = 1

// The gRPC metadata of tracing, which plugin.proto describes.
const (
	TraceHeader = "traceparent"
	SpanTrailer = "pepfleet-span"
)

// Handshake tells a plugin that pepfleet started it.
func Handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{MagicCookieKey: "PEPFLEET_PLUGIN", MagicCookieValue: "protocol"}
}

// Set is the protocol as go-plugin takes it. A host passes nil.
func Set(server PluginServer) plugin.PluginSet {
	return plugin.PluginSet{"plugin": &service{server: server}}
}

type service struct {
	plugin.NetRPCUnsupportedPlugin
	server PluginServer
}

func (s *service) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	RegisterPluginServer(server, s.server)
	return nil
}

func (*service) GRPCClient(_ context.Context, _ *plugin.GRPCBroker, conn *grpc.ClientConn) (any, error) {
	return NewPluginClient(conn), nil
}

// Check says how a description breaks the protocol, if it does.
func (d *Description) Check() error {
	// The length is tested separately, since a regular expression with a counted repeat takes milliseconds to compile.
	matches := func(form, text string) bool {
		return len(text) <= 64 && regexp.MustCompile(`^`+form+`$`).MatchString(text)
	}
	switch {
	case !matches(`[A-Za-z][\w-]*`, d.GetName()):
		return fmt.Errorf(`the name %.80q must be a letter followed by up to 63 letters, digits, "-" or "_"`, d.GetName())
	case !matches(`[!-~]+`, d.GetVersion()):
		return fmt.Errorf("the version %.80q must be 1 to 64 characters, without spaces", d.GetVersion())
	case len(d.GetSummary()) > 300 || strings.ContainsFunc(d.GetSummary(), unicode.IsControl):
		return errors.New("the summary must be one line of at most 300 characters")
	case !d.GetEnzyme() && !d.GetMatchScorer() && len(d.GetColumns()) == 0:
		return errors.New("it is neither an enzyme, a peptide scorer with columns, nor a match scorer")
	}
	for i, column := range d.GetColumns() {
		if !matches(`[a-z][a-z0-9_]*`, column) || slices.Index(d.GetColumns(), column) < i {
			return fmt.Errorf(`the column %.80q must be lower-case letters, digits and "_", and stand once`, column)
		}
	}
	for _, option := range d.GetOptions() {
		if !matches(`[\w-]+`, option.GetName()) {
			return fmt.Errorf(`the option %.80q must be letters, digits, "-" and "_"`, option.GetName())
		}
	}
	return nil
}

// CheckCuts says how the positions for a sequence of some length break the protocol, if they do.
func CheckCuts[N int | int32](positions []N, length int) error {
	previous := N(0)
	for _, position := range positions {
		if position <= previous || int(position) >= length {
			if position < 1 || int(position) >= length {
				return fmt.Errorf("position %d is out of range: a sequence of %d residues has the bonds 1 to %d",
					position, length, length-1)
			}
			return fmt.Errorf("positions must ascend, but %d follows %d", position, previous)
		}
		previous = position
	}
	return nil
}

// CheckScores says how scores break the protocol, if they do.
func CheckScores(scores []float64, wanted int) error {
	if len(scores) != wanted {
		return fmt.Errorf("the count is wrong: %d scores where %d are due", len(scores), wanted)
	}
	if i := slices.IndexFunc(scores, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }); i >= 0 {
		return fmt.Errorf("a score is %v; scores must be finite", scores[i])
	}
	return nil
}
