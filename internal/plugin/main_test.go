package plugin

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/sdk"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// TestMain lets this binary also serve as a plugin, and as a host that a test can kill.
func TestMain(m *testing.M) {
	switch {
	case os.Getenv(pluginv1.Handshake().MagicCookieKey) != "":
		serveTestPlugin()
	case os.Getenv("HOST_OF") != "":
		if _, err := NewHost(Config{Timeout: time.Minute}).Load(context.Background(), os.Getenv("HOST_OF")); err == nil {
			fmt.Println("loaded")
			_, _ = io.Copy(io.Discard, os.Stdin)
		}
	default:
		m.Run()
	}
}

// serveTestPlugin is a plugin of every kind. Its option "fault" makes it misbehave.
// Its enzyme cuts after the residue in the option "after". Its peptide scorer gives the
// length and the ID of its process, and its match scorer prefers small mass errors.
func serveTestPlugin() {
	options := flag.NewFlagSet("", flag.ContinueOnError)
	after := options.String("after", "K", "")
	fault := options.String("fault", "", "")
	marker := options.String("marker", "", "a path that a fault creates")
	gate := options.String("gate", "", "a path that the start creates, and whose removal it waits for")
	sdk.Serve(sdk.Plugin{
		Name: "test", Version: "1" + os.Getenv("VERSION_SUFFIX"), Options: options, Columns: []string{"length", "pid"},
		Init: func() error {
			if len(*after) != 1 {
				return errors.New("after must be one residue")
			}
			if *gate != "" && os.Mkdir(*gate, 0o700) == nil {
				for fileState(*gate) != nil {
					time.Sleep(time.Millisecond)
				}
			}
			return nil
		},
		Enzyme: sdk.EnzymeFunc(func(sequence string) (cuts []int) {
			misbehave(*fault, *marker)
			switch *fault {
			case "range":
				return []int{len(sequence)}
			case "order":
				return []int{2, 1}
			}
			for i := 1; i < len(sequence); i++ {
				if sequence[i-1:i] == *after {
					cuts = append(cuts, i)
				}
			}
			return cuts
		}),
		PeptideScorer: sdk.PeptideScorerFunc(func(p sdk.Peptide) []float64 {
			misbehave(*fault, *marker)
			switch {
			case *fault == "count":
				return []float64{1}
			case strings.Contains(p.Sequence, "X"):
				return nil
			}
			return []float64{float64(len(p.Sequence)), float64(os.Getpid())}
		}),
		MatchScorer: sdk.MatchScorerFunc(func(m sdk.Match) (float64, bool) {
			misbehave(*fault, *marker)
			if *fault == "nan" {
				return math.NaN(), true
			}
			return -math.Abs(m.MassErrorPPM), math.Abs(m.MassErrorPPM) < 10
		}),
	})
}

func misbehave(fault, marker string) {
	if fault != "" {
		fmt.Fprintln(os.Stderr, "goodbye,\x1b[31m world")
	}
	switch fault {
	case "exit":
		os.Exit(3)
	case "exit once":
		if os.Mkdir(marker, 0o700) == nil {
			os.Exit(3)
		}
	case "panic":
		panic("boom")
	case "hang":
		_ = os.Mkdir(marker, 0o700)
		time.Sleep(time.Minute)
	case "flood":
		for range 100 {
			fmt.Print(strings.Repeat("x", 1<<20))
		}
	case "environment":
		panic(fmt.Sprintf("[%s|%s]", os.Getenv("HOME"), os.Getenv("GIVEN")))
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// testPlugin is the path of this binary.
var testPlugin = must(os.Executable())

func newTestHost(t *testing.T, cfg Config) *Host {
	t.Helper()
	if cfg.Timeout == 0 {
		cfg.Timeout = time.Minute
	}
	cfg.TmpDir = t.TempDir()
	host := NewHost(cfg)
	t.Cleanup(host.Close)
	return host
}

// loadTestPlugin returns a host that has this binary as its plugin.
func loadTestPlugin(t *testing.T, cfg Config) *Host {
	t.Helper()
	host := newTestHost(t, cfg)
	must(host.Load(t.Context(), testPlugin))
	return host
}

// testRef names that plugin, with options given as names and values.
func testRef(options ...string) Ref {
	ref := Ref{Name: "test", Version: "1", Options: map[string]string{}}
	for i := 0; i < len(options); i += 2 {
		ref.Options[options[i]] = options[i+1]
	}
	return ref
}

func cut(ctx context.Context, host *Host, ref Ref, sequences ...string) ([][]int32, error) {
	var batch pluginv1.CutRequest
	for _, sequence := range sequences {
		batch.Residues = append(batch.Residues, sequence...)
		batch.Lengths = append(batch.Lengths, uint32(len(sequence)))
	}
	sites, err := host.Cut(ctx, ref, &batch, &pluginv1.CutResponse{})
	return lists.Map(sites, func(s Sites) []int32 { return s.Positions }), err
}

func scorePeptides(ctx context.Context, host *Host, ref Ref, sequences ...string) ([]float64, error) {
	n := len(sequences)
	batch := pluginv1.PeptideBatch{Before: make([]byte, n), After: make([]byte, n), Missed: make([]uint32, n)}
	for _, sequence := range sequences {
		batch.Residues = append(batch.Residues, sequence...)
		batch.Lengths = append(batch.Lengths, uint32(len(sequence)))
	}
	numbers, _, err := host.ScorePeptides(ctx, ref, &batch)
	return numbers, err
}

func scoreMatches(ctx context.Context, host *Host, ref Ref, ppm ...float64) ([]float64, error) {
	zeros := make([]float64, len(ppm))
	return host.ScoreMatches(ctx, ref, &pluginv1.MatchBatch{
		MassErrorPpm: ppm, TimeErrorMin: zeros, TimeErrorSd: zeros, MobilityError: zeros, PeptideIntensity: zeros, FeatureIntensity: zeros,
	})
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			t.Fatal("gave up waiting until " + what)
		}
	}
}
