package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

// dispatch runs some of the runs. Workers read their files, and the runs are
// returned for which they could not; or else the files are read here, and sent.
func (p *progress) dispatch(ctx context.Context, runs []int, send bool) (unreachable []int, err error) {
	shared := spec{Version: version}
	if !send {
		shared.Donors = p.donors.all
	}
	encoded, err := job.EncodeGob(shared)
	if err != nil {
		return nil, err
	}
	// Runs that fail before they are tasks are noted apart, since Done runs on another goroutine.
	failures := map[int]error{}
	tasks := func(yield func(dispatcher.Task, error) bool) {
		for _, i := range runs {
			input, err := p.input(ctx, i, send)
			if err != nil {
				failures[i] = err
				continue
			}
			done := func(receipt []byte) error {
				defer p.result.Reset()
				if string(receipt) == cannotReach {
					unreachable = append(unreachable, i)
					return nil
				}
				return p.accept(i, string(receipt))
			}
			failed := func(err error) error {
				p.result.Reset()
				p.fail(i, err)
				return nil
			}
			if !yield(dispatcher.Task{Label: "run " + p.Runs[i].Name, Input: input, Done: done, Failed: failed}, nil) {
				return
			}
		}
	}
	err = p.Fleet(ctx, dispatcher.Job{
		Kind: kindName, Name: "study " + filepath.Base(p.Dir), Needs: plugin.IDs(p.Settings.Plugins()...),
		Spec: encoded, Tasks: tasks, Total: int64(len(runs)), Output: &p.result,
	})
	if err != nil {
		return nil, err
	}
	for _, i := range runs {
		if failures[i] != nil {
			p.fail(i, failures[i])
		}
	}
	return unreachable, nil
}

func (p *progress) input(ctx context.Context, i int, send bool) ([]byte, error) {
	t := task{Settings: p.settingsOf(p.Runs[i])}
	var (
		saved analysis.Saved
		err   error
	)
	switch {
	case p.From != "":
		saved, _, err = analysis.Open(filepath.Join(p.From, p.Runs[i].Name), func(string) {})
	case p.donors.failures[i] != nil:
		err = p.donors.failures[i]
	default:
		t.Donor = p.donors.of[i]
		if t.Own, err = p.donors.own(p.Runs[i]); err == nil && send {
			saved.Sources, err = p.loaderOf(p.Runs[i]).Load(ctx, p.donors.all[t.Donor], t.Own)
		}
	}
	if err != nil {
		return nil, err
	}
	if send {
		var sources bytes.Buffer
		err = saved.Write(&sources)
		t.Own, t.Sources = nil, sources.Bytes()
	} else {
		t.Files = stamps(t.toRead())
	}
	if err != nil {
		return nil, err
	}
	return job.EncodeGob(t)
}

func (p *progress) fail(i int, cause error) {
	p.outcomes[i] = Outcome{Run: p.Runs[i], Error: cause.Error()}
	p.matrix.SetAbsent(i, "run_failed")
	p.Finished(p.outcomes[i])
}

// accept saves a run's folder. It fails the study only if that cannot be written.
func (p *progress) accept(i int, problem string) error {
	if problem != "" {
		p.fail(i, errors.New(problem))
		return nil
	}
	files, outcome, cells, err := unpack(p.result.Bytes())
	if err != nil {
		p.fail(i, fmt.Errorf("its result is damaged; run one version of pepfleet on all workers: %w", err))
		return nil
	}
	if err := files.Write(filepath.Join(p.Dir, p.Runs[i].Name)); err != nil {
		return err
	}
	outcome.Run = p.Runs[i]
	p.outcomes[i] = outcome
	p.matrix.Set(i, cells)
	if p.WithinGroups {
		p.matrix.SetAbsent(i, "not_in_group")
	} else {
		p.matrix.SetAbsent(i, "not_listed")
	}
	p.Finished(outcome)
	return nil
}
