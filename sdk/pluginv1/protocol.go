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

// Revision counts the additions to this version. A host sends it in its DescribeRequest.
const Revision = 1

// The limits that plugin.proto states.
const (
	maxDigits = 15
	maxFlank  = 1000
	maxScars  = 255
)

// The gRPC metadata of tracing, which plugin.proto describes.
const (
	TraceHeader = "traceparent"
	SpanTrailer = "pepfleet-span"
)

// Handshake tells a plugin that pepfleet started it.
func Handshake() plugin.HandshakeConfig {
	return plugin.HandshakeConfig{MagicCookieKey: "PEPFLEET_PLUGIN", MagicCookieValue: "protocol"}
}

// Set is the protocol as go-plugin takes it. A host passes nil. The server may also be an ExtensionServer.
func Set(server PluginServer) plugin.PluginSet {
	return plugin.PluginSet{"plugin": &service{server: server}}
}

type service struct {
	plugin.NetRPCUnsupportedPlugin
	server PluginServer
}

func (s *service) GRPCServer(_ *plugin.GRPCBroker, server *grpc.Server) error {
	RegisterPluginServer(server, s.server)
	if extension, ok := s.server.(ExtensionServer); ok {
		RegisterExtensionServer(server, extension)
	}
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
	case !d.GetEnzyme() && !d.GetMatchScorer() && !d.GetObjective() && len(d.GetColumns()) == 0:
		return errors.New("it is neither an enzyme, a peptide scorer with columns, nor a match scorer or an objective")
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
	return d.checkRevision1()
}

func (d *Description) checkRevision1() error {
	switch {
	case d.GetDigits() > maxDigits:
		return fmt.Errorf("it can be rounded to at most %d digits", maxDigits)
	case d.GetWants().GetFlank() > maxFlank:
		return fmt.Errorf("it can have at most %d flanking residues", maxFlank)
	case len(d.GetScars()) > maxScars:
		return fmt.Errorf("it can have at most %d scars", maxScars)
	case d.GetLargestBatch() != 0 && d.GetBestBatch() > d.GetLargestBatch():
		return errors.New("its best batch is larger than its largest")
	case max(d.GetBestBatch(), d.GetLargestBatch(), d.GetProcesses(), d.GetLoadSeconds()) > math.MaxInt32:
		return errors.New("its batches, processes and time to load must be from 0 to 2147483647")
	}
	for i, column := range d.GetTextColumns() {
		if !slices.Contains(d.GetColumns(), column) || slices.Index(d.GetTextColumns(), column) < i {
			return fmt.Errorf("the text column %.80q must be one of the columns, and stand once", column)
		}
	}
	return nil
}
