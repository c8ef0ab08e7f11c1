package proteome

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// smallInput is read by the dispatcher in less time than a survey takes to start on workers.
	smallInput = 1 << 20
	// headSize is how much of a file is read to see whether it is plain FASTA.
	headSize = 64 << 10
	// A range of a survey has about rangeBytes, which hide the cost of a task, but at most rangeSteps steps.
	rangeBytes = 32 << 20
	rangeSteps = 256
)

// Division is an Input that is ready to be read in shards.
type Division struct {
	// Checksums has one for each source. That of a pipe is a name alone until EachShard has ended.
	Checksums []Checksum
	// Needs are what workers must offer to read the shards, beyond the job's own needs.
	Needs []string
	// ShardBytes is the size of the first shard. Those of a pipe grow.
	ShardBytes int64

	input *Input
	size  func(total int64) int64
	// plain has the sources that are plain FASTA files in storage, by their places in the input. Only these are surveyed.
	plain map[int]*surveyedFile
	// reachable says that workers can read the plain files themselves.
	reachable bool
}

// surveyedFile collects the findings of one file.
type surveyedFile struct {
	storedFile
	blocks   []string
	segments []segment
	lines    int
	// hashed and scanned are the whole file as the blocks and as the segments were read, which was at different times.
	hashed, scanned stretch
}

var errUnreachable = errors.New("the workers cannot read the input themselves, so it goes through the broker")

// Divide has the plain files surveyed by the workers that meet needs, or surveys them
// itself if those cannot reach them. size returns the bytes of input that a shard
// should have, given those of all. The shards depend on nothing else.
func (in *Input) Divide(ctx context.Context, workers Surveyor, needs []string, size func(total int64) int64) (*Division, error) {
	d := &Division{input: in, size: size, plain: map[int]*surveyedFile{}, Checksums: make([]Checksum, len(in.Sources))}
	d.ShardBytes = d.shardBytes(0)
	for i := range in.Sources {
		if err := d.inspect(ctx, i); err != nil {
			return nil, err
		}
	}
	if err := d.surveyAnywhere(ctx, workers, needs); err != nil {
		return nil, err
	}
	for i := range in.Sources {
		if file := d.plain[i]; file != nil {
			if file.hashed != file.scanned || file.hashed.Bytes != file.Size {
				return nil, changedError(file.Name)
			}
			d.Checksums[i] = newChecksum(file.Name, file.Size, file.blocks)
			if d.reachable {
				d.Needs = append(d.Needs, storage.Need(file.Location))
			}
		}
	}
	return d, nil
}

// inspect notes a source as a plain file, or else takes as much of its checksum as can be known now.
func (d *Division) inspect(ctx context.Context, i int) error {
	source := d.input.Sources[i]
	if source.piped() {
		d.Checksums[i].Name = source.Name
		return nil
	}
	file, err := storage.OpenFile(ctx, source.location)
	if err != nil {
		return err
	}
	defer file.Close()
	info := file.Info()
	head := make([]byte, min(headSize, info.Size))
	if _, err := file.ReadAt(head, 0); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if fasta.Divisible(head) {
		stored := storedFile{Name: source.Name, Location: source.location, Size: info.Size, Modified: info.Modified.UnixNano()}
		d.plain[i] = &surveyedFile{storedFile: stored}
		return nil
	}
	d.Checksums[i], err = d.input.pin(ctx, i)
	return err
}

// shardBytes is the size of a shard, once so many bytes have been met.
func (d *Division) shardBytes(met int64) int64 {
	var known int64
	for _, source := range d.input.Sources {
		known += source.Size
	}
	return max(1, d.size(max(known, met)))
}

// surveyAnywhere asks the workers if that is worth it, and does the survey itself if it is not or if they cannot.
func (d *Division) surveyAnywhere(ctx context.Context, workers Surveyor, needs []string) error {
	var plainBytes int64
	for _, file := range d.plain {
		plainBytes += file.Size
	}
	if plainBytes > smallInput {
		err := workers(ctx, d.newSurvey(needs))
		if !errors.Is(err, errUnreachable) {
			d.reachable = true
			return err
		}
		// Only a job that shares storage anyway has reason to expect more of its workers.
		if storage.AnyNeed(needs) {
			d.input.warn("%v", err)
		}
	}
	return surveyHere(ctx, d.newSurvey(needs), Locations(d.input.Sources))
}

// newSurvey starts every plain file afresh, since an earlier survey that has failed may still be delivering findings.
func (d *Division) newSurvey(needs []string) Survey {
	survey := Survey{Name: SomeOf(Names(d.input.Sources)), Needs: needs, Options: d.input.Options}
	var fileOfRange []*surveyedFile
	addRanges := func(file *surveyedFile, size, step int64) {
		for from := int64(0); from < file.Size; from += size {
			survey.Ranges = append(survey.Ranges, SurveyRange{File: file.storedFile, From: from, To: min(from+size, file.Size), Step: step})
			fileOfRange = append(fileOfRange, file)
		}
	}
	for i := range d.input.Sources {
		if file := d.plain[i]; file != nil {
			d.plain[i] = &surveyedFile{storedFile: file.storedFile}
			addRanges(d.plain[i], blockSize, 0)
			addRanges(d.plain[i], d.ShardBytes*min(rangeSteps, 1+rangeBytes/d.ShardBytes), d.ShardBytes)
		}
	}
	survey.Take = func(i int, found Findings) error { return fileOfRange[i].add(found) }
	return survey
}

func surveyHere(ctx context.Context, survey Survey, roots storage.Roots) error {
	reader := NewReader(roots, survey.Options)
	for i, part := range survey.Ranges {
		found, err := reader.Survey(ctx, part)
		if err != nil {
			return err
		}
		if found.Unreachable != "" {
			return errors.New(found.Unreachable)
		}
		if err := survey.Take(i, found); err != nil {
			return err
		}
	}
	return nil
}

func (f *surveyedFile) add(found Findings) error {
	if found.Unreachable != "" {
		return fmt.Errorf("%w (%s)", errUnreachable, found.Unreachable)
	}
	if found.SHA256 != "" {
		f.blocks = append(f.blocks, found.SHA256)
		f.hashed = f.hashed.then(found.Hashed)
	}
	for _, s := range found.Segments {
		f.lines += s.Lines
		f.scanned = f.scanned.then(s.Read)
		if s.Fault != "" {
			return &fasta.Error{File: f.Name, Line: f.lines, Err: errors.New(s.Fault)}
		}
	}
	f.segments = append(f.segments, found.Segments...)
	return nil
}
