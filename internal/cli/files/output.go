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

// Output is where a command's data goes. A file gets its name only with Commit; Discard does nothing after that.
type Output interface {
	io.Writer
	Commit() error
	Discard()
}

// Stream is an Output that has nothing to commit, such as standard output.
type Stream struct{ io.Writer }

// Commit does nothing.
func (Stream) Commit() error { return nil }

// Discard does nothing.
func (Stream) Discard() {}

// IsStandardOutput reports whether the name of an output stands for standard output.
func IsStandardOutput(name string) bool { return name == "" || name == "-" }

// Create opens a file or standard output. It refuses to replace one of the inputs.
func Create(name string, inputs []string) (Output, error) {
	if IsStandardOutput(name) {
		return Stream{os.Stdout}, nil
	}
	if err := cmp.Or(checkLocal(name), checkNotAnInput(name, inputs)); err != nil {
		return nil, err
	}
	return output.Create(name)
}

// compressed is an Output that compresses each write by itself.
type compressed struct {
	Output
	compressor io.Writer
}

func (c compressed) Write(p []byte) (int, error) { return c.compressor.Write(p) }

// CreateCompressed is Create for data that is still to be compressed as the name asks, since no worker has done so.
func CreateCompressed(name string, inputs []string) (Output, error) {
	_, compression := output.SplitName(name)
	compressor, err := output.NewCompressor(compression)
	if err != nil {
		return nil, err
	}
	out, err := Create(name, inputs)
	if err != nil {
		return nil, err
	}
	return compressed{out, compressor.Writer(out)}, nil
}

// WriteWhole writes a file, or standard output for "-", and tells the user of a file once it is complete.
func WriteWhole(term *terminal.Terminal, name string, write func(io.Writer) error) error {
	out, err := Create(name, nil)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := write(out); err != nil {
		return err
	}
	if err := out.Commit(); err != nil {
		return err
	}
	if name != "-" {
		term.Notef("wrote %s", name)
	}
	return nil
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
