package sdk

import (
	"encoding/hex"
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/mem"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// ofEachKind has answers that show every field of a request.
func ofEachKind() Plugin {
	options := flag.NewFlagSet("", flag.ContinueOnError)
	after := options.String("after", "R", "a residue")
	return Plugin{
		Name: "all", Version: "1", Summary: "of each kind", Options: options, Columns: []string{"before", "after", "missed"},
		Enzyme: EnzymeFunc(func(sequence string) (cuts []int) {
			for i := 1; i < len(sequence); i++ {
				if sequence[i-1:i] == *after {
					cuts = append(cuts, i)
				}
			}
			return cuts
		}),
		PeptideScorer: PeptideScorerFunc(func(p Peptide) []float64 {
			if p.Sequence == "X" {
				return nil
			}
			return []float64{float64(p.Before), float64(p.After), float64(p.Missed)}
		}),
		MatchScorer: MatchScorerFunc(func(m Match) (float64, bool) {
			errs := 1e5*m.MassErrorPPM + 1e4*m.TimeErrorMin + 1e3*m.TimeErrorSD + 100*m.MobilityError
			return errs + 10*m.PeptideIntensity + m.FeatureIntensity, m.HasMobility
		}),
	}
}

// The fixture has the bytes of a conversation, which protoc encoded from the texts beside them.
func TestVersion1IsStillSpoken(t *testing.T) {
	fixture, err := os.ReadFile("testdata/version1.tsv")
	if err != nil {
		t.Fatal(err)
	}
	s := &server{plugin: ofEachKind(), stdout: os.Stdout, stderr: os.Stderr}
	codec := pluginv1.Codec()
	methods := pluginv1.Plugin_ServiceDesc.Methods
	for _, line := range strings.Split(strings.TrimSpace(string(fixture)), "\n")[1:] {
		fields := strings.Split(line, "\t")
		request, err := hex.DecodeString(fields[1])
		i := slices.IndexFunc(methods, func(m grpc.MethodDesc) bool { return m.MethodName == fields[0] })
		if err != nil || i < 0 {
			t.Fatalf("cannot call %s: %v", fields[0], err)
		}
		decode := func(into any) error { return codec.Unmarshal(mem.BufferSlice{mem.SliceBuffer(request)}, into) }
		response, err := methods[i].Handler(s, t.Context(), decode, nil)
		if err != nil {
			t.Fatalf("%s: %v", fields[0], err)
		}
		if sent, err := codec.Marshal(response); err != nil || hex.EncodeToString(sent.Materialize()) != fields[2] {
			t.Errorf("%s answered %v, %v; want %s", fields[0], response, err, fields[4])
		}
	}
}
