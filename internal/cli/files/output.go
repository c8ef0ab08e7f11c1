// Package files opens what a command reads and writes, and keeps an output from replacing an input.
package files

import (
	"cmp"
	"io"
	"os"
	"path/filepath"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// IsStandardOutput reports whether the name of an output stands for standard output.
func IsStandardOutput(name string) bool { return name == "" || name == "-" }

// Write has write fill a file or standard output. A file gets its name only if write succeeds, and never replaces one of the inputs.
func Write(name string, inputs []string, write func(io.Writer) error) error {
	return writeAndCommit(name, inputs, write, (*output.File).Commit)
}

func writeAndCommit(name string, inputs []string, write func(io.Writer) error, commit func(*output.File) error) error {
	if IsStandardOutput(name) {
		return write(os.Stdout)
	}
	if err := CheckFile(name, inputs); err != nil {
		return err
	}
	out, err := output.Create(name)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := write(out); err != nil {
		return err
	}
	return commit(out)
}

// WriteCompressed is Write for data that is still to be compressed as the name asks, since no worker has done so.
func WriteCompressed(name string, inputs []string, write func(io.Writer) error) error {
	return compressAndCommit(name, inputs, write, (*output.File).Commit)
}

// WriteIf is WriteCompressed for an output that may not be wanted. If it is not, write gets a writer that discards.
func WriteIf(wanted bool, name string, inputs []string, write func(io.Writer) error) error {
	if !wanted {
		return write(io.Discard)
	}
	return WriteCompressed(name, inputs, write)
}

// AreSame reports whether the names of two outputs lead to one place. The files need not exist yet.
func AreSame(a, b string) bool {
	if IsStandardOutput(a) || IsStandardOutput(b) {
		return IsStandardOutput(a) && IsStandardOutput(b)
	}
	absoluteA, errA := filepath.Abs(a)
	absoluteB, errB := filepath.Abs(b)
	return errA == nil && errB == nil && absoluteA == absoluteB
}

// WriteDurably is WriteCompressed for a file that later commands trust to be whole, such as a master. It waits for the disk.
func WriteDurably(name string, inputs []string, write func(io.Writer) error) error {
	return compressAndCommit(name, inputs, write, (*output.File).CommitDurably)
}

func compressAndCommit(name string, inputs []string, write func(io.Writer) error, commit func(*output.File) error) error {
	_, compression := output.SplitName(name)
	compressor, err := output.NewCompressor(compression)
	if err != nil {
		return err
	}
	return writeAndCommit(name, inputs, func(out io.Writer) error { return write(compressor.Writer(out)) }, commit)
}

// WriteAndTell is Write that tells the user of a file once it is complete.
func WriteAndTell(term *terminal.Terminal, name string, write func(io.Writer) error) error {
	err := Write(name, nil, write)
	if err == nil && name != "-" {
		term.Notef("wrote %s", name)
	}
	return err
}

// CheckFile refuses at once the output that Write would refuse.
func CheckFile(name string, inputs []string) error {
	if IsStandardOutput(name) {
		return nil
	}
	return cmp.Or(checkLocal(name), checkNotAnInput(name, inputs))
}

// CheckFolder refuses an output folder in which a file with one of these names would replace an input.
func CheckFolder(dir string, names, inputs []string) error {
	if err := checkLocal(dir); err != nil {
		return err
	}
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return usage.Errorf("the output %s is a file, not a folder", dir)
	}
	for _, name := range names {
		if err := checkNotAnInput(filepath.Join(dir, name), inputs); err != nil {
			return err
		}
	}
	return nil
}

// checkLocal refuses a URL as an output, which the system would take for a folder called "s3:".
func checkLocal(name string) error {
	if storage.IsURL(name) {
		return usage.Errorf("cannot write %s: this output must be a local path; only digest --parts and index build write to s3://", name)
	}
	return nil
}

func checkNotAnInput(name string, inputs []string) error {
	target, err := os.Stat(name)
	if err != nil || !target.Mode().IsRegular() {
		return nil
	}
	if stdin, err := os.Stdin.Stat(); err == nil && os.SameFile(target, stdin) {
		return usage.Errorf("the output %s is also the input", name)
	}
	for _, input := range inputs {
		if info, err := os.Stat(input); err == nil && os.SameFile(target, info) {
			return usage.Errorf("the output %s is also an input", name)
		}
	}
	return nil
}
