package sdk

import (
	"context"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"unsafe"

	"github.com/hashicorp/go-hclog"
	"github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const (
	// grpcWindow lets a whole batch through without waiting for flow control.
	grpcWindow = 4 << 20
	// grpcBuffer lets it through in few system calls.
	grpcBuffer = 256 << 10
)

// Serve answers pepfleet until it is done with the plugin. Call it last in main.
func Serve(p Plugin) { serve(p, newServer(p), oneCore) }

// These are the values of GOMAXPROCS for a plugin.
const (
	// The host starts more processes for more cores; handing a batch between threads only costs time.
	oneCore  = 1
	allCores = 0
)

func serve(p Plugin, answers pluginv1.PluginServer, cores int) {
	handshake := pluginv1.Handshake()
	if os.Getenv(handshake.MagicCookieKey) != handshake.MagicCookieValue {
		fmt.Fprintf(os.Stderr, "%s %s is a plugin for pepfleet. Try: pepfleet plugins check %s\n", p.Name, p.Version, os.Args[0])
		os.Exit(2)
	}
	go func() { // Standard input closes when pepfleet ends, even if it is killed.
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(0)
	}()
	runtime.GOMAXPROCS(cores)
	prepareHeap()
	debug.SetGCPercent(200) // The default would collect after every few batches.
	plugin.Serve(&plugin.ServeConfig{
		HandshakeConfig: handshake,
		VersionedPlugins: map[int]plugin.PluginSet{
			pluginv1.Version: pluginv1.Set(answers),
		},
		Logger: hclog.New(&hclog.LoggerOptions{Level: hclog.Error, Output: os.Stderr}),
		GRPCServer: func(options []grpc.ServerOption) *grpc.Server {
			return grpc.NewServer(append(options,
				grpc.MaxRecvMsgSize(math.MaxInt32),
				grpc.InitialWindowSize(grpcWindow),
				grpc.InitialConnWindowSize(grpcWindow),
				grpc.ReadBufferSize(grpcBuffer),
				grpc.WriteBufferSize(grpcBuffer),
				grpc.ForceServerCodecV2(pluginv1.Codec()),
				grpc.UnaryInterceptor(p.traceCall),
			)...)
		},
	})
}

// server turns batches into calls of the plugin's functions. The host checks the answers.
type server struct {
	pluginv1.UnimplementedPluginServer
	plugin         Plugin
	stdout, stderr *os.File
	// cuts is the last answer, whose memory is reused: the host makes its next call only once it has that answer.
	cuts *pluginv1.CutResponse
}

func newServer(p Plugin) *server { return &server{plugin: p, stdout: os.Stdout, stderr: os.Stderr} }

func (s *server) Describe(context.Context, *pluginv1.DescribeRequest) (*pluginv1.Description, error) {
	// go-plugin has redirected these through gRPC, which loses what a dying plugin prints last.
	if os.Stdout != s.stdout {
		os.Stdout, os.Stderr = s.stdout, s.stderr
	}
	p := s.plugin
	d := &pluginv1.Description{
		Name: p.Name, Version: p.Version, Summary: p.Summary,
		Enzyme: p.Enzyme != nil, MatchScorer: p.MatchScorer != nil,
	}
	if p.PeptideScorer != nil {
		d.Columns = p.Columns
	}
	if p.Options != nil {
		p.Options.VisitAll(func(f *flag.Flag) {
			d.Options = append(d.Options, &pluginv1.Option{Name: f.Name, DefaultValue: f.DefValue, Usage: f.Usage})
		})
	}
	return d, nil
}

func (s *server) Configure(_ context.Context, request *pluginv1.ConfigureRequest) (*pluginv1.ConfigureResponse, error) {
	for name, value := range request.GetOptions() {
		if s.plugin.Options == nil {
			return nil, status.Errorf(codes.InvalidArgument, "there is no option %s", name)
		}
		if err := s.plugin.Options.Set(name, value); err != nil {
			return nil, status.Errorf(codes.InvalidArgument, "option %s: %.80q: %v", name, value, err)
		}
	}
	if s.plugin.Init != nil {
		if err := s.plugin.Init(); err != nil {
			return nil, status.Error(codes.InvalidArgument, err.Error())
		}
	}
	return &pluginv1.ConfigureResponse{}, nil
}

func (s *server) Cut(_ context.Context, request *pluginv1.CutRequest) (*pluginv1.CutResponse, error) {
	// The request is this call's own and is never changed, so its bytes can be the string's.
	residues := unsafe.String(unsafe.SliceData(request.GetResidues()), len(request.GetResidues()))
	response := &pluginv1.CutResponse{Counts: s.cuts.GetCounts()[:0], Positions: s.cuts.GetPositions()[:0]}
	s.cuts = response
	for _, length := range request.GetLengths() {
		positions := s.plugin.Enzyme.Cut(residues[:length])
		for _, position := range positions {
			response.Positions = append(response.Positions, clamp(position))
		}
		response.Counts = append(response.Counts, uint32(len(positions)))
		residues = residues[length:]
	}
	return response, nil
}

func (s *server) ScorePeptides(_ context.Context, batch *pluginv1.PeptideBatch) (*pluginv1.Scores, error) {
	residues := string(batch.GetResidues())
	columns := len(s.plugin.Columns)
	scores := &pluginv1.Scores{Values: make([]float64, len(batch.GetLengths())*columns)}
	for i, length := range batch.GetLengths() {
		p := Peptide{
			Sequence: residues[:length],
			Before:   batch.GetBefore()[i], After: batch.GetAfter()[i], Missed: int(batch.GetMissed()[i]),
		}
		values := s.plugin.PeptideScorer.ScorePeptide(p)
		if values == nil {
			scores.Declined = append(scores.Declined, uint32(i))
		} else if err := pluginv1.CheckScores(values, columns); err != nil {
			// The host checks too, but could not tell which peptide had the wrong count.
			return nil, status.Errorf(codes.Internal, "for %.80s, %v", p.Sequence, err)
		}
		copy(scores.Values[i*columns:], values)
		residues = residues[length:]
	}
	return scores, nil
}

func (s *server) ScoreMatches(_ context.Context, batch *pluginv1.MatchBatch) (*pluginv1.Scores, error) {
	scores := &pluginv1.Scores{Values: make([]float64, len(batch.GetMassErrorPpm()))}
	for i := range scores.Values {
		if score, accept := s.plugin.MatchScorer.ScoreMatch(matchAt(batch, i)); accept {
			scores.Values[i] = score
		} else {
			scores.Declined = append(scores.Declined, uint32(i))
		}
	}
	return scores, nil
}

func matchAt(batch *pluginv1.MatchBatch, i int) Match {
	m := Match{
		MassErrorPPM: batch.GetMassErrorPpm()[i], TimeErrorMin: batch.GetTimeErrorMin()[i], TimeErrorSD: batch.GetTimeErrorSd()[i],
		PeptideIntensity: batch.GetPeptideIntensity()[i], FeatureIntensity: batch.GetFeatureIntensity()[i],
	}
	if mobility := batch.GetMobilityError()[i]; !math.IsNaN(mobility) {
		m.MobilityError, m.HasMobility = mobility, true
	}
	return m
}

// clamp keeps a number that is out of range from wrapping into a valid one.
func clamp(n int) int32 { return int32(max(math.MinInt32, min(n, math.MaxInt32))) }
