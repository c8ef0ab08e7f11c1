package plugin

import (
	"context"
	"math"
	"strconv"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// These are generous sizes in an answer, in bytes. That of a number covers a site with its probability and scars.
const (
	numberBytes = 24
	textBytes   = 10 << 10
)

// answerLimit makes gRPC refuse, before reading it, an answer that is far too large for so many numbers and texts.
func answerLimit(numbers, texts int) grpc.CallOption {
	return grpc.MaxCallRecvMsgSize(min(math.MaxInt32, 1<<20+numberBytes*numbers+textBytes*texts))
}

// Cut returns the checked sites of each sequence of a batch. They lie in answer, whose memory is reused.
func (h *Host) Cut(ctx context.Context, ref Ref, batch *pluginv1.CutRequest, answer *pluginv1.CutResponse) ([]Sites, error) {
	d := h.Describe(ref)
	sequences := len(batch.GetLengths())
	residues := newResidueRanges(batch.GetResidues(), batch.GetLengths())
	sites := make([]Sites, sequences)
	const method = pluginv1.Plugin_Cut_FullMethodName
	err := h.inBatches(ctx, ref, method, sequences, func(ctx context.Context, conn grpc.ClientConnInterface, from, to int) error {
		request := &pluginv1.CutRequest{
			Residues: residues.of(from, to), Lengths: batch.GetLengths()[from:to], Proteins: part(batch.GetProteins(), from, to),
		}
		answer := answer
		if from > 0 {
			answer = &pluginv1.CutResponse{}
		}
		// The generated client would allocate a new answer for each call.
		if err := conn.Invoke(ctx, method, request, answer, answerLimit(len(request.GetResidues()), 0)); err != nil {
			return err
		}
		if err := answer.Check(request, len(d.GetScars())); err != nil {
			return err
		}
		round(answer.GetProbabilities(), d.GetDigits())
		passOnWarnings(ctx, ref, answer.GetWarnings())
		divideSites(sites[from:to], answer)
		return nil
	})
	return sites, err
}

// Sites is an enzyme's answer for one sequence. Each field but the first is empty if the plugin left it out.
type Sites struct {
	Positions     []int32
	Probabilities []float64
	// NScars and CScars are 0 for none, or else 1 more than an index of the plugin's scars.
	NScars, CScars []uint32
}

// At returns the i-th site.
func (s Sites) At(i int) peptide.Site {
	site := peptide.Site{At: s.Positions[i], Probability: 1}
	if len(s.Probabilities) > 0 {
		site.Probability = s.Probabilities[i]
	}
	if len(s.NScars) > 0 {
		site.NScar = uint8(s.NScars[i])
	}
	if len(s.CScars) > 0 {
		site.CScar = uint8(s.CScars[i])
	}
	return site
}

// divideSites sets the sites of each sequence of a checked answer.
func divideSites(sites []Sites, answer *pluginv1.CutResponse) {
	from := 0
	for i, count := range answer.GetCounts() {
		to := from + int(count)
		sites[i] = Sites{
			Positions:     answer.GetPositions()[from:to],
			Probabilities: part(answer.GetProbabilities(), from, to),
			NScars:        part(answer.GetNScars(), from, to),
			CScars:        part(answer.GetCScars(), from, to),
		}
		from = to
	}
}

// ScorePeptides returns the numbers and the texts of each peptide, in the order of the plugin's columns. A missing number is NaN.
func (h *Host) ScorePeptides(ctx context.Context, ref Ref, b *pluginv1.PeptideBatch) (numbers []float64, texts []string, err error) {
	d := h.Describe(ref)
	residues := newResidueRanges(b.GetResidues(), b.GetLengths())
	all, err := h.score(ctx, ref, scoring{
		method: pluginv1.Plugin_ScorePeptides_FullMethodName,
		items:  len(b.GetLengths()), numbers: len(d.GetColumns()) - len(d.GetTextColumns()), texts: len(d.GetTextColumns()),
		request: func(from, to int) proto.Message {
			return &pluginv1.PeptideBatch{
				Residues: residues.of(from, to), Lengths: b.GetLengths()[from:to],
				Before: part(b.GetBefore(), from, to), After: part(b.GetAfter(), from, to), Missed: part(b.GetMissed(), from, to),
				Peptidoforms: part(b.GetPeptidoforms(), from, to), Charges: part(b.GetCharges(), from, to),
				FlanksBefore: part(b.GetFlanksBefore(), from, to), FlanksAfter: part(b.GetFlanksAfter(), from, to),
			}
		},
	})
	return all.GetValues(), all.GetTexts(), err
}

// ScoreMatches returns a score for each match, NaN where the plugin rejects it.
func (h *Host) ScoreMatches(ctx context.Context, ref Ref, b *pluginv1.MatchBatch) ([]float64, error) {
	all, err := h.score(ctx, ref, scoring{
		method: pluginv1.Plugin_ScoreMatches_FullMethodName, items: len(b.GetMassErrorPpm()), numbers: 1,
		request: func(from, to int) proto.Message {
			return &pluginv1.MatchBatch{
				MassErrorPpm: b.GetMassErrorPpm()[from:to], MobilityError: b.GetMobilityError()[from:to],
				TimeErrorMin: b.GetTimeErrorMin()[from:to], TimeErrorSd: b.GetTimeErrorSd()[from:to],
				PeptideIntensity: b.GetPeptideIntensity()[from:to], FeatureIntensity: b.GetFeatureIntensity()[from:to],
				Peptides: part(b.GetPeptides(), from, to), Features: part(b.GetFeatures(), from, to),
			}
		},
	})
	return all.GetValues(), err
}

// ScoreGrid returns an objective's score for each cell. The highest wins, and one that is NaN cannot.
func (h *Host) ScoreGrid(ctx context.Context, ref Ref, grid *pluginv1.Grid) ([]float64, error) {
	cells := scoring{method: pluginv1.Extension_ScoreGrid_FullMethodName, numbers: 1}
	var answer *pluginv1.Scores
	// The whole grid is one item, since an objective may compare its cells.
	err := h.inBatches(ctx, ref, cells.method, 1, func(ctx context.Context, conn grpc.ClientConnInterface, _, _ int) (err error) {
		answer, err = cells.ask(ctx, conn, grid, int(grid.GetCells()))
		return err
	})
	round(answer.GetValues(), h.Describe(ref).GetDigits())
	passOnWarnings(ctx, ref, answer.GetWarnings())
	return answer.GetValues(), err
}

// scoring is a question to a gRPC method that answers with so many numbers and texts for each item.
type scoring struct {
	method                string
	items, numbers, texts int
	// request returns the message for a range of the items.
	request func(from, to int) proto.Message
}

// ask makes one call, and checks its answer.
func (s scoring) ask(ctx context.Context, conn grpc.ClientConnInterface, request proto.Message, items int) (*pluginv1.Scores, error) {
	answer := &pluginv1.Scores{}
	if err := conn.Invoke(ctx, s.method, request, answer, answerLimit(items*s.numbers, items*s.texts)); err != nil {
		return nil, err
	}
	return answer, answer.Accept(items, s.numbers, s.texts)
}

// score asks about all items, and joins the answers.
func (h *Host) score(ctx context.Context, ref Ref, s scoring) (*pluginv1.Scores, error) {
	all := &pluginv1.Scores{Values: make([]float64, s.items*s.numbers), Texts: make([]string, s.items*s.texts)}
	err := h.inBatches(ctx, ref, s.method, s.items, func(ctx context.Context, conn grpc.ClientConnInterface, from, to int) error {
		answer, err := s.ask(ctx, conn, s.request(from, to), to-from)
		if err != nil {
			return err
		}
		copy(all.GetValues()[from*s.numbers:], answer.GetValues())
		copy(all.GetTexts()[from*s.texts:], answer.GetTexts())
		passOnWarnings(ctx, ref, answer.GetWarnings())
		return nil
	})
	round(all.GetValues(), h.Describe(ref).GetDigits())
	return all, err
}

// round rounds numbers in place to so many digits after the point. With 0 it leaves them.
func round(numbers []float64, digits uint32) {
	if digits == 0 {
		return
	}
	var text []byte
	for i, x := range numbers {
		// Going through text gives the number that prints with just these digits, and cannot overflow.
		text = strconv.AppendFloat(text[:0], x, 'f', int(digits), 64)
		numbers[i], _ = strconv.ParseFloat(string(text), 64)
		if numbers[i] == 0 {
			numbers[i] = 0 // Noise around zero must not show as a minus sign.
		}
	}
}

// part returns a range of a field that has an entry for each item, or none at all.
func part[T any](field []T, from, to int) []T {
	if len(field) == 0 {
		return nil
	}
	return field[from:to]
}

// residueRanges finds the residues of ranges of a batch's sequences.
type residueRanges struct {
	residues []byte
	// starts has where each sequence begins, and where the last one ends.
	starts []int
}

func newResidueRanges(residues []byte, lengths []uint32) residueRanges {
	starts := make([]int, len(lengths)+1)
	for i, length := range lengths {
		starts[i+1] = starts[i] + int(length)
	}
	return residueRanges{residues, starts}
}

func (r residueRanges) of(from, to int) []byte { return r.residues[r.starts[from]:r.starts[to]] }
