package files

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestAnOutputNeverReplacesAnInput(t *testing.T) {
	input := testkit.WriteFile(t, "in.tsv", "kept")
	dir := filepath.Dir(input)
	create := func(name string) error { return Write(name, []string{input}, nil) }
	for want, err := range map[string]error{
		"is also an input":        create(dir + "/./in.tsv"),
		"in.tsv is also an input": CheckFolder(dir, []string{"other.tsv", "in.tsv"}, []string{input}),
		"is a file, not a folder": CheckFolder(input, nil, nil),
		"must be a local path":    create("s3://bucket/out.tsv"),
	} {
		if !usage.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want the usage error %s", err, want)
		}
	}
	if err := CheckFolder(dir, []string{"other.tsv"}, []string{input}); err != nil {
		t.Error(err)
	}
}

func TestAFileIsCompressedAndNamedOnlyWhenWhole(t *testing.T) {
	name := filepath.Join(t.TempDir(), "out.tsv.gz")
	err := WriteCompressed(name, nil, func(out io.Writer) error {
		_, err := io.WriteString(out, "rows\n")
		if _, err := os.Stat(name); err == nil {
			t.Error("the file has its name before it is whole")
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := os.ReadFile(name)
	if !strings.HasPrefix(string(raw), "\x1f\x8b") || testkit.Read(t, name) != "rows\n" {
		t.Errorf("got %q", raw)
	}
}

func TestAFailedWriteLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	err := Write(filepath.Join(dir, "out.tsv"), nil, func(io.Writer) error { return io.ErrShortWrite })
	if left, _ := os.ReadDir(dir); !errors.Is(err, io.ErrShortWrite) || len(left) > 0 {
		t.Errorf("got %v, and the files %v", err, left)
	}
}

func TestAReadThatWaitsEndsWithItsContext(t *testing.T) {
	silent, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	input, release := Interruptible(ctx, silent)
	defer release()
	cancel()
	if _, err := io.ReadAll(input); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheFormatFollowsTheName(t *testing.T) {
	for name, want := range map[string]rows.Format{"": rows.TSV, "out.csv.gz": rows.CSV, "out.txt": rows.TSV, "out.parquet": ""} {
		flags := TableFlags{File: name, formats: []rows.Format{rows.TSV, rows.CSV}}
		if err := flags.ChooseFormat(); flags.Format != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q, %v", name, flags.Format, err)
		}
	}
}
