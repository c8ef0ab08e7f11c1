package sdk_test

import (
	"context"
	"flag"
	"strings"
	"testing"

	"google.golang.org/grpc"

	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
	"github.com/pepfleet/pepfleet/sdk/sdktest"
)

// A released plugin may write these structs without keys. Each conversion compiles only while its struct has just these fields.
var (
	_ = sdk.Plugin(struct {
		Name, Version, Summary string
		Options                *flag.FlagSet
		Init                   func() error
		Enzyme                 sdk.Enzyme
		PeptideScorer          sdk.PeptideScorer
		Columns                []string
		MatchScorer            sdk.MatchScorer
		Trace                  func(string) func()
	}{})
	_ = sdk.Peptide(struct {
		Sequence      string
		Before, After byte
		Missed        int
	}{})
	_ = sdk.Match(struct {
		MassErrorPPM, TimeErrorMin, TimeErrorSD, MobilityError float64
		HasMobility                                            bool
		PeptideIntensity, FeatureIntensity                     float64
	}{})
	_ = sdktest.Result(struct {
		Name string
		Err  error
	}{})

	_ func(sdk.Plugin)      = sdk.Serve
	_ pluginv1.PluginClient = releasedClient(nil)
)

// releasedClient has the methods that a released implementation has.
type releasedClient interface {
	Describe(context.Context, *pluginv1.DescribeRequest, ...grpc.CallOption) (*pluginv1.Description, error)
	Configure(context.Context, *pluginv1.ConfigureRequest, ...grpc.CallOption) (*pluginv1.ConfigureResponse, error)
	Cut(context.Context, *pluginv1.CutRequest, ...grpc.CallOption) (*pluginv1.CutResponse, error)
	ScorePeptides(context.Context, *pluginv1.PeptideBatch, ...grpc.CallOption) (*pluginv1.Scores, error)
	ScoreMatches(context.Context, *pluginv1.MatchBatch, ...grpc.CallOption) (*pluginv1.Scores, error)
}

// A released pepfleet would send no protein and ignore the probabilities, and so give wrong rows without an error.
func TestAnExtendedPluginRefusesAReleasedHost(t *testing.T) {
	server := sdk.Extended{Plugin: sdk.Plugin{Name: "new", Version: "1"}}.Server()
	if _, err := server.Describe(t.Context(), &pluginv1.DescribeRequest{}); err == nil || !strings.Contains(err.Error(), "newer pepfleet") {
		t.Errorf("got %v", err)
	}
}
