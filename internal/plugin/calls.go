package plugin

import (
	"context"
	"fmt"
	"math"

	"google.golang.org/grpc"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// answerLimit refuses an answer far larger than its numbers could be, before it is read.
func answerLimit(numbers int) grpc.CallOption {
	return grpc.MaxCallRecvMsgSize(min(math.MaxInt32, 1<<20+16*numbers))
}

// Verify starts the plugin with its options, so that bad ones are found before any work is done.
func (h *Host) Verify(ctx context.Context, ref Ref) error {
	return h.call(ctx, ref, func(context.Context, client) error { return nil })
}

// Cut returns the checked cut positions of each sequence in a batch. They lie in answer, whose memory is reused.
func (h *Host) Cut(ctx context.Context, ref Ref, batch *pluginv1.CutRequest, answer *pluginv1.CutResponse) (cuts [][]int32, err error) {
	err = h.call(ctx, ref, func(ctx context.Context, c client) error {
		if err := c.conn.Invoke(ctx, pluginv1.Plugin_Cut_FullMethodName, batch, answer, answerLimit(len(batch.GetResidues()))); err != nil {
			return err
		}
		counts, positions, total := answer.GetCounts(), answer.GetPositions(), 0
		for _, n := range counts {
			total += int(n)
		}
		if len(counts) != len(batch.GetLengths()) || total != len(positions) {
			return fmt.Errorf("the count is wrong: %d counts for %d sequences, adding up to %d for %d positions",
				len(counts), len(batch.GetLengths()), total, len(positions))
		}
		cuts = make([][]int32, len(counts))
		residues := batch.GetResidues()
		for i, length := range batch.GetLengths() {
			if err := pluginv1.CheckCuts(positions[:counts[i]], int(length)); err != nil {
				return fmt.Errorf("for %.30s, %w", residues[:length], err)
			}
			cuts[i], positions, residues = positions[:counts[i]], positions[counts[i]:], residues[length:]
		}
		return nil
	})
	return cuts, err
}

// ScorePeptides returns a value for each peptide and column, NaN where the plugin declines.
func (h *Host) ScorePeptides(ctx context.Context, ref Ref, batch *pluginv1.PeptideBatch, columns int) ([]float64, error) {
	return h.score(ctx, ref, len(batch.GetLengths()), columns, func(ctx context.Context, c client, limit grpc.CallOption) (*pluginv1.Scores, error) {
		return c.ScorePeptides(ctx, batch, limit)
	})
}

// ScoreMatches returns a score for each match, NaN where the plugin rejects it.
func (h *Host) ScoreMatches(ctx context.Context, ref Ref, batch *pluginv1.MatchBatch) ([]float64, error) {
	return h.score(ctx, ref, len(batch.GetMassErrorPpm()), 1, func(ctx context.Context, c client, limit grpc.CallOption) (*pluginv1.Scores, error) {
		return c.ScoreMatches(ctx, batch, limit)
	})
}

type scoreRequest func(context.Context, client, grpc.CallOption) (*pluginv1.Scores, error)

func (h *Host) score(ctx context.Context, ref Ref, items, columns int, request scoreRequest) (values []float64, err error) {
	err = h.call(ctx, ref, func(ctx context.Context, c client) error {
		answer, err := request(ctx, c, answerLimit(items*columns))
		if err != nil {
			return err
		}
		values = answer.GetValues()
		if err := pluginv1.CheckScores(values, items*columns); err != nil {
			return err
		}
		for _, item := range answer.GetDeclined() {
			if int(item) >= items {
				return fmt.Errorf("it declines item %d of %d", item, items)
			}
			for column := range columns {
				values[int(item)*columns+column] = math.NaN()
			}
		}
		return nil
	})
	return values, err
}
