package proteome

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// smallInput is read by the dispatcher in less time than a survey takes to start.
	smallInput = 1 << 20
	// headSize is how much of a file is read to see whether it is plain FASTA.
	headSize = 64 << 10
	// errandBytes hides the cost of a task.
	errandBytes = 32 << 20
)

// Division is an Input that is ready to be read in shards.
type Division struct {
	// Checksums has one for each source. That of a pipe is a name alone until Shards has ended.
	Checksums []Checksum
	// Needs are what workers must offer to read the shards, beyond the job's own needs.
	Needs []string
	// ShardBytes is the size of the first shard. Those of a pipe grow.
	ShardBytes int64

	input *Input
	size  func(total int64) int64
	// files has an entry for each source, which is nil unless that is plain FASTA in storage.
	files []*surveyed
}

type surveyed struct {
	stored
	reachable bool
	blocks    []string
	stretches []stretch
	lines     int
}

var errUnreachable = errors.New("the workers cannot read the input themselves, so it goes through the broker")

// Divide has plain files surveyed by the workers that meet needs, or surveys them
// itself if those cannot reach them. size returns the bytes of input that a shard
// should have, given those of all. The shards depend on nothing else.
func (in *Input) Divide(ctx context.Context, fleet job.Fleet, needs []string, size func(total int64) int64) (*Division, error) {
	d := &Division{input: in, size: size}
	d.ShardBytes = d.shardBytes(0)
	var plainBytes int64
	for _, source := range in.Sources {
		file, checksum, err := inspect(ctx, source)
		if err != nil {
			return nil, err
		}
		if d.files, d.Checksums = append(d.files, file), append(d.Checksums, checksum); file != nil {
			plainBytes += file.Size
		}
	}
	err := errUnreachable
	if plainBytes > smallInput {
		// Only a job that shares storage anyway has reason to expect more of its workers.
		if err = d.surveyOn(ctx, fleet, needs); errors.Is(err, errUnreachable) && storage.AnyNeed(needs) {
			in.warn("%v", err)
		}
	}
	if errors.Is(err, errUnreachable) {
		err = d.surveyHere(ctx)
	}
	if err != nil {
		return nil, err
	}
	for i, file := range d.files {
		if file == nil {
			continue
		}
		if d.Checksums[i] = newChecksum(file.Name, file.Size, file.blocks); file.reachable {
			d.Needs = append(d.Needs, storage.Need(file.Location))
		}
	}
	return d, nil
}

// inspect returns a file to survey, or else as much of a checksum as can be known now.
func inspect(ctx context.Context, source Source) (*surveyed, Checksum, error) {
	if source.location == "" {
		return nil, Checksum{Name: source.Name}, nil
	}
	file, err := storage.OpenFile(ctx, source.location)
	if err != nil {
		return nil, Checksum{}, err
	}
	defer file.Close()
	info := file.Info()
	head := make([]byte, min(headSize, info.Size))
	if _, err := file.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, Checksum{}, err
	}
	if fasta.Divisible(head) {
		return &surveyed{stored: stored{source.Name, source.location, info.Size, info.Modified.UnixNano()}}, Checksum{}, nil
	}
	whole, err := file.Range(0, info.Size)
	if err != nil {
		return nil, Checksum{}, err
	}
	checksum, err := sum(ctx, source.Name, whole)
	return nil, checksum, err
}

// shardBytes is the size of a shard, once so many bytes have been met.
func (d *Division) shardBytes(met int64) int64 {
	var known int64
	for _, source := range d.input.Sources {
		known += source.Size
	}
	return max(1, d.size(max(known, met)))
}

func (d *Division) errands(yield func(*surveyed, errand) bool) {
	const mostSteps = 256
	step := d.ShardBytes
	for _, file := range d.files {
		if file == nil {
			continue
		}
		for _, kind := range []struct{ size, step int64 }{{blockSize, 0}, {step * min(mostSteps, 1+errandBytes/step), step}} {
			for from := int64(0); from < file.Size; from += kind.size {
				if !yield(file, errand{file.stored, from, min(from+kind.size, file.Size), kind.step}) {
					return
				}
			}
		}
	}
}

// surveyOn works on copies, since a job that has failed may still be delivering.
func (d *Division) surveyOn(ctx context.Context, fleet job.Fleet, needs []string) error {
	spec, err := json.Marshal(d.input.Options)
	if err != nil {
		return err
	}
	trial := Division{input: d.input, ShardBytes: d.ShardBytes, files: slices.Clone(d.files)}
	for i, file := range trial.files {
		if file != nil {
			trial.files[i] = &surveyed{stored: file.stored, reachable: true}
		}
	}
	var result bytes.Buffer
	tasks := func(yield func(dispatcher.Task, error) bool) {
		for file, e := range trial.errands {
			done := func([]byte) error {
				defer result.Reset()
				var found findings
				if err := json.Unmarshal(result.Bytes(), &found); err != nil {
					return fmt.Errorf("a worker's survey of %s is malformed: %w", file.Name, err)
				}
				return file.add(found)
			}
			input, err := json.Marshal(e)
			if !yield(dispatcher.Task{Label: fmt.Sprintf("%s, bytes %d to %d", file.Name, e.From, e.To), Input: input, Done: done}, err) {
				return
			}
		}
	}
	work := dispatcher.Job{Kind: surveyKind, Name: SomeOf(Names(d.input.Sources)), Needs: needs, Spec: spec, Tasks: tasks, Output: &result}
	for range trial.errands {
		work.Total++
	}
	if err = fleet(ctx, work); err == nil {
		d.files = trial.files
	}
	return err
}

func (d *Division) surveyHere(ctx context.Context) error {
	chooser := d.input.chooser()
	for file, e := range d.errands {
		found, err := e.run(ctx, storage.Roots{file.Location}, chooser)
		if err == nil && found.Unreachable != "" {
			err = errors.New(found.Unreachable)
		}
		if err == nil {
			err = file.add(found)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *surveyed) add(found findings) error {
	if found.Unreachable != "" {
		return fmt.Errorf("%w (%s)", errUnreachable, found.Unreachable)
	}
	if found.SHA256 != "" {
		f.blocks = append(f.blocks, found.SHA256)
	}
	for _, s := range found.Stretches {
		if f.lines += s.Lines; s.Fault != "" {
			return &fasta.Error{File: f.Name, Line: f.lines, Err: errors.New(s.Fault)}
		}
	}
	f.stretches = append(f.stretches, found.Stretches...)
	return nil
}
