package plugin

import (
	"context"
	"fmt"
	"math"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// answerLimit makes gRPC refuse, before reading it, an answer that is far too large for so many numbers.
func answerLimit(numbers int) grpc.CallOption {
	return grpc.MaxCallRecvMsgSize(min(math.MaxInt32, 1<<20+16*numbers))
}

// Verify starts the plugin with its options, so that bad ones are found before any work is done.
func (h *Host) Verify(ctx context.Context, ref Ref) error {
	return h.call(ctx, ref, func(context.Context, *grpc.ClientConn) error { return nil })
}

// Cut returns the checked cut positions of each sequence in a batch. They lie in answer, whose memory is reused.
func (h *Host) Cut(ctx context.Context, ref Ref, batch *pluginv1.CutRequest, answer *pluginv1.CutResponse) (cuts [][]int32, err error) {
	err = h.call(ctx, ref, func(ctx context.Context, conn *grpc.ClientConn) error {
		// The generated client would allocate a new answer for each call.
		err := conn.Invoke(ctx, pluginv1.Plugin_Cut_FullMethodName, batch, answer, answerLimit(len(batch.GetResidues())))
		if err == nil {
			cuts, err = splitCuts(batch, answer.GetCounts(), answer.GetPositions())
		}
		return err
	})
	return cuts, err
}

// splitCuts divides an answer's positions among the sequences of a batch, and checks them.
func splitCuts(batch *pluginv1.CutRequest, counts []uint32, positions []int32) ([][]int32, error) {
	total := 0
	for _, count := range counts {
		total += int(count)
	}
	if len(counts) != len(batch.GetLengths()) || total != len(positions) {
		return nil, fmt.Errorf("the count is wrong: %d counts for %d sequences, adding up to %d for %d positions",
			len(counts), len(batch.GetLengths()), total, len(positions))
	}
	cuts := make([][]int32, len(counts))
	residues := batch.GetResidues()
	for i, length := range batch.GetLengths() {
		cuts[i], positions = positions[:counts[i]], positions[counts[i]:]
		if err := pluginv1.CheckCuts(cuts[i], int(length)); err != nil {
			return nil, fmt.Errorf("for %.30s, %w", residues[:length], err)
		}
		residues = residues[length:]
	}
	return cuts, nil
}

// ScorePeptides returns a value for each peptide and column, NaN where the plugin declines.
func (h *Host) ScorePeptides(ctx context.Context, ref Ref, batch *pluginv1.PeptideBatch, columns int) ([]float64, error) {
	return h.score(ctx, ref, pluginv1.Plugin_ScorePeptides_FullMethodName, batch, len(batch.GetLengths()), columns)
}

// ScoreMatches returns a score for each match, NaN where the plugin rejects it.
func (h *Host) ScoreMatches(ctx context.Context, ref Ref, batch *pluginv1.MatchBatch) ([]float64, error) {
	return h.score(ctx, ref, pluginv1.Plugin_ScoreMatches_FullMethodName, batch, len(batch.GetMassErrorPpm()), 1)
}

// score calls a gRPC method that answers with a value for each item and column, and checks them.
func (h *Host) score(ctx context.Context, ref Ref, method string, batch proto.Message, items, columns int) ([]float64, error) {
	var answer pluginv1.Scores
	err := h.call(ctx, ref, func(ctx context.Context, conn *grpc.ClientConn) error {
		if err := conn.Invoke(ctx, method, batch, &answer, answerLimit(items*columns)); err != nil {
			return err
		}
		if err := pluginv1.CheckScores(answer.GetValues(), items*columns); err != nil {
			return err
		}
		for _, item := range answer.GetDeclined() {
			if int(item) >= items {
				return fmt.Errorf("it declines item %d of %d", item, items)
			}
			for column := range columns {
				answer.Values[int(item)*columns+column] = math.NaN()
			}
		}
		return nil
	})
	return answer.GetValues(), err
}
