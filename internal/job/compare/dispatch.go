package compare

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// Steps is the whole of a job's progress.
const Steps = 1 << 40

// Grid is what is compared: each enzyme under each setting.
type Grid struct {
	// Enzymes are the names of the recipe's mixes, as the user gave them.
	Enzymes []string
	// Recipe has the mixes, and all that the settings leave open.
	Recipe   recipe.Recipe
	Settings []comparison.Setting
	ILEqual  bool
	// Scoring has the filters that a peptide must pass in order to count, and Tests has those as the user wrote them.
	Scoring scoring.Settings
	Tests   []string
	// Sweep has further axes, of the options of the enzymes and scorers that are plugins.
	Sweep sweep.Sweep
}

// At returns the grid with the options that its plugins have at one point of the sweep.
func (g Grid) At(point int) Grid {
	g.Recipe = g.Recipe.WithEnzymes(func(e *recipe.Enzyme) {
		if e.Plugin != nil {
			e.Plugin = new(*e.Plugin)
			e.Plugin.Options = plugin.RefOf(e.Plugin).At(g.Sweep, point).Options
		}
	})
	g.Scoring.Scorers = slices.Clone(g.Scoring.Scorers)
	for i, scorer := range g.Scoring.Scorers {
		g.Scoring.Scorers[i].Ref = scorer.At(g.Sweep, point)
	}
	return g
}

// Plugins lists the enzymes and scorers that are plugins.
func (g Grid) Plugins() []plugin.Ref {
	return append(plugin.RefsOf(g.Recipe), g.Scoring.ScorerRefs()...)
}

// Database is the distinct proteins that enzymes are compared on.
type Database struct {
	// Sequences has each sequence, and a newline. It becomes a job.Payload, so it should have capacity to spare.
	Sequences []byte
	Names     []string
	// Headers are whole, and begin with the names.
	Headers []string
	// Mapped numbers the proteins whose covered residues are wanted one by one.
	Mapped []int
}

// Job counts one grid.
type Job struct {
	// Name is shown in the fleet's status.
	Name string
	Grid
	Database
	// Progress, if set, is told how much of Steps is done, and in how many tasks.
	Progress func(steps, tasks int64)

	// taskSize replaces taskPeptides, and coverSize taskResidues, in tests.
	taskSize, coverSize int
}

// Run returns the counts of every cell, which are not yet ranked.
func (j *Job) Run(ctx context.Context, fleet job.Fleet) (*comparison.Result, error) {
	p := &planner{Job: j, proteome: comparison.NewProteome(j.Sequences)}
	result := comparison.NewResult(j.Enzymes, slices.Repeat(j.Settings, j.Sweep.Points()), p.proteome, j.Names, j.Mapped)
	result.Sweep = j.Sweep
	work := job.Job[spec]{
		Name:   j.Name,
		Needs:  plugin.Needs(j.Plugins()...),
		Spec:   spec{Payload: job.Payload{Data: j.Sequences}, Recipe: j.Recipe, Scoring: j.Scoring, ILEqual: j.ILEqual, Mapped: j.Mapped},
		Total:  Steps,
		Output: &p.output,
	}
	work.Spec.Sweep = j.Sweep
	if j.Recipe.SeesProteins() || len(j.Scoring.Filters) > 0 {
		work.Spec.Headers = j.Headers
	}
	// If the job fails, this ends a wait for its coverage tasks.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	err := kind.Run(ctx, fleet, work, func(submit func(request) error) error {
		p.submit = submit
		rounds := p.rounds(result)
		// All coverage tasks go first, so that workers have other rounds to do while one round's last task runs.
		for _, r := range rounds {
			if err := p.submitCoverage(r); err != nil {
				return err
			}
		}
		for _, r := range rounds {
			select {
			case <-r.covered:
			case <-ctx.Done():
				return context.Cause(ctx)
			}
			if err := p.submitCounts(r); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return result, nil
}

// planner makes the tasks of a job, and adds up their results.
type planner struct {
	*Job
	proteome comparison.Proteome
	submit   func(request) error
	// output holds one task's result at a time, because each task is done before the next one's result is written.
	output               bytes.Buffer
	stepsDone, tasksDone int64
}

// round is as many settings as can be counted from one digest, and their rows of the result.
type round struct {
	point    int
	settings []comparison.Setting
	cells    [][]*comparison.Cell
	unions   [][]int64
	// occurrences counts the peptides of each enzyme, with their repeats.
	occurrences []int64
	// covered is closed when the results of the round's coverage tasks are in.
	covered chan struct{}
}

// rounds divides the rows of a result.
func (p *planner) rounds(result *comparison.Result) (rounds []round) {
	for point := range p.Sweep.Points() {
		first := point * len(p.Settings)
		for settings := range slices.Chunk(p.Settings, comparison.AtOnce) {
			end := first + len(settings)
			rounds = append(rounds, round{
				point: point, settings: settings, cells: result.Cells[first:end], unions: result.Unions[first:end],
				occurrences: make([]int64, len(p.Enzymes)), covered: make(chan struct{}),
			})
			first = end
		}
	}
	return rounds
}

func (p *planner) submitCoverage(r round) error {
	all := comparison.Range{End: p.proteome.Len()}
	cells := len(r.settings) * len(p.Enzymes)
	parts := p.proteome.Divide(all, cmp.Or(p.coverSize, min(taskResidues, taskBits/cells)))
	for _, part := range parts {
		cover := request{
			Label:      fmt.Sprintf("the coverage of the proteins from %.80s", p.Names[part.First]),
			Task:       task{Point: r.point, Settings: r.settings, Cover: &part, Names: p.Names[part.First:part.End]},
			ResultSize: 2*cells*(part.End-part.First) + 3*len(r.settings)*len(r.unions[0]),
		}
		err := p.submitOneOf(len(parts), cover, func(d *decoder) error {
			err := p.addCoverage(d, r, part)
			if err == nil && part.End == all.End {
				close(r.covered)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *planner) addCoverage(d *decoder, r round, part comparison.Range) error {
	for enzyme, name := range p.Enzymes {
		r.occurrences[enzyme] += int64(d.next())
		if r.occurrences[enzyme] > maxPeptides {
			return fmt.Errorf("%s gives more than %d million peptides, which is too many to compare; "+
				"narrow the lengths, or allow fewer missed cleavages", name, maxPeptides/1_000_000)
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

// submitCounts submits the counting tasks of each enzyme.
func (p *planner) submitCounts(r round) error {
	most := int64(cmp.Or(p.taskSize, taskPeptides))
	// The room is the same for all enzymes, so that their tasks can reuse each other's memory.
	room := 0
	for _, occurrences := range r.occurrences {
		room = max(room, int(occurrences)/countShares(occurrences, most))
	}
	for enzyme, occurrences := range r.occurrences {
		shares := countShares(occurrences, most)
		tasks := min((shares+sharesOfTask-1)/sharesOfTask, maxCountingTasks)
		add := func(d *decoder) error {
			for _, row := range r.cells {
				d.addCounts(row[enzyme].PeptideCounts)
			}
			return d.finish()
		}
		for i := range tasks {
			count := request{
				Label: fmt.Sprintf("the peptides of %s, part %d of %d", p.Enzymes[enzyme], i+1, tasks),
				Task: task{
					Point: r.point, Settings: r.settings, Enzyme: enzyme, Room: room,
					Shares: shares, FirstShare: i * shares / tasks, EndShare: (i + 1) * shares / tasks,
				},
				ResultSize: 2 * len(r.settings) * p.proteome.Len(),
			}
			if err := p.submitOneOf(tasks*len(p.Enzymes), count, add); err != nil {
				return err
			}
		}
	}
	return nil
}

// countShares says into how many shares so many peptides are divided, if a task usually takes the most.
func countShares(peptides, most int64) int {
	if peptides <= most {
		return 1
	}
	each := most / sharesOfTask
	return int(min((peptides+each-1)/each, maxShares))
}

// submitOneOf submits one of so many tasks, which together are half of their round's progress. add takes its result.
func (p *planner) submitOneOf(tasks int, r request, add func(*decoder) error) error {
	r.Weight = Steps / 2 * int64(len(r.Task.Settings)) / int64(len(p.Settings)*p.Sweep.Points()) / int64(tasks)
	r.Done = func(struct{}) error {
		p.stepsDone += r.Weight
		p.tasksDone++
		if p.Progress != nil {
			p.Progress(p.stepsDone, p.tasksDone)
		}
		return add(&decoder{rest: p.output.Next(p.output.Len())})
	}
	return p.submit(r)
}
