package compare

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
)

// plan makes the tasks of a job, and adds up their results.
type plan struct {
	*Job
	names    []string
	proteome comparison.Proteome
	result   *comparison.Result
	yield    func(dispatcher.Task, error) bool
	// output has the result of one task: each is written, and done, before the next.
	output       bytes.Buffer
	steps, tasks int64
}

// round is the settings that are counted from one digest.
type round struct {
	settings []comparison.Setting
	cells    [][]*comparison.Cell
	unions   [][]int64
	// occurrences counts the peptides of each enzyme, with their repeats.
	occurrences []int64
}

func (p *plan) offerRound(ctx context.Context, first int) bool {
	end := min(first+comparison.AtOnce, len(p.Settings))
	r := &round{p.Settings[first:end], p.result.Cells[first:end], p.result.Unions[first:end], make([]int64, len(p.Names))}
	return p.offerCovers(ctx, r) && p.offerCounts(r)
}

// offerCovers returns when their results are in.
func (p *plan) offerCovers(ctx context.Context, r *round) bool {
	all, cells := comparison.Range{End: p.proteome.Len()}, len(r.settings)*len(p.Names)
	parts := p.proteome.Divide(all, cmp.Or(p.coverSize, min(taskResidues, taskBits/cells)))
	finished := make(chan struct{})
	for _, part := range parts {
		label := fmt.Sprintf("the coverage of the proteins from %.80s", p.result.Proteins[part.First].Name)
		size := 2*cells*(part.End-part.First) + 3*len(r.settings)*len(r.unions[0])
		if !p.offer(label, task{Settings: r.settings, Cover: &part, Names: p.names[part.First:part.End]}, len(parts), size, func(d *decoder) error {
			err := p.addCover(d, r, part)
			if err == nil && part.End == all.End {
				close(finished)
			}
			return err
		}) {
			return false
		}
	}
	select {
	case <-finished:
		return true
	case <-ctx.Done():
		p.yield(dispatcher.Task{}, context.Cause(ctx))
		return false
	}
}

func (p *plan) addCover(d *decoder, r *round, part comparison.Range) error {
	for enzyme, name := range p.Names {
		if r.occurrences[enzyme] += int64(d.next()); r.occurrences[enzyme] > maxPeptides {
			return fmt.Errorf("%s gives more than %d million peptides, which is too many to compare; narrow the lengths, or allow fewer missed cleavages", name, maxPeptides/1_000_000)
		}
		for _, row := range r.cells {
			addTo(d, row[enzyme].Covered[part.First:part.End])
		}
	}
	for _, sums := range r.unions {
		addTo(d, sums)
	}
	return d.finish()
}

func (p *plan) offerCounts(r *round) bool {
	most := int64(cmp.Or(p.partitionSize, taskPeptides))
	usual := min(most, slices.Max(r.occurrences)) // the same for all enzymes, whose tasks reuse their memory
	for enzyme, occurrences := range r.occurrences {
		partitions := int(min(max(1, (occurrences+most-1)/most), maxPartitions))
		room := max(usual, occurrences/int64(partitions))
		for i := range partitions {
			label := fmt.Sprintf("the peptides of %s, part %d of %d", p.Names[enzyme], i+1, partitions)
			t := task{Settings: r.settings, Enzyme: enzyme, Partition: comparison.Partition{Index: i, Of: partitions}, Room: int(room)}
			if !p.offer(label, t, partitions*len(p.Names), 2*len(r.settings)*p.proteome.Len(), func(d *decoder) error {
				for _, row := range r.cells {
					d.addCensus(row[enzyme].PeptideCounts)
				}
				return d.finish()
			}) {
				return false
			}
		}
	}
	return true
}

// offer hands on a task that is one of so many in its half of a round.
func (p *plan) offer(label string, t task, of, resultSize int, add func(*decoder) error) bool {
	input, err := json.Marshal(t)
	weight := Steps / 2 * int64(len(t.Settings)) / int64(len(p.Settings)) / int64(of)
	return p.yield(dispatcher.Task{Label: label, Input: input, ResultSize: resultSize, Weight: weight, Done: func([]byte) error {
		if p.steps, p.tasks = p.steps+weight, p.tasks+1; p.Progress != nil {
			p.Progress(p.steps, p.tasks)
		}
		return add(&decoder{rest: p.output.Next(p.output.Len())})
	}}, err)
}
