package outcome

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

const flagName = "summary"

// folderFlags may name a folder of results, in which the files of folderFiles are pepfleet's own.
var (
	folderFlags = []string{"output", "parts", "qc", "from", "index"}
	folderFiles = []string{"summary.json", "compare.json", "manifest.json", "_manifest.json"}
)

// File is the flag --summary, and the file that it names.
type File struct {
	// Words are those of the command line.
	Words []string

	path string
	// checked says that Begin has been called, and refusal is what it found.
	checked bool
	refusal error
}

// Add gives a command, and all below it, the flag.
func (f *File) Add(root *cobra.Command) {
	root.PersistentFlags().StringVar(&f.path, flagName, "", "write the outcome, counts, warnings and input checksums to `FILE`, as JSON")
}

// Begin gets the summary ready once a command's flags have their values. It refuses a file that cannot be written,
// or that the command uses in another way.
func (f *File) Begin(cmd *cobra.Command, term *terminal.Terminal) error {
	f.checked = true
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if paths, ok := flag.Value.(*textvalue.Files); ok {
			term.Summary.Inputs.Add(*paths...)
		}
	})
	if f.path == "" {
		return nil
	}
	if f.refusal = f.check(cmd); f.refusal != nil {
		return f.refusal
	}
	// If this process is killed, a pipeline must not take an earlier run's summary for this one's.
	if isSummary(f.path) {
		_ = os.Remove(f.path)
	}
	term.Summary.Inputs.Checksum(summary.Unlimited)
	return nil
}

// End writes the file if one was asked for, and passes the summary to the terminal. It returns the error of the file.
func (f *File) End(ctx context.Context, cmd *cobra.Command, term *terminal.Terminal, err error) (fileErr error) {
	// A command line that was refused has not been read to its end.
	if !f.checked && err != nil {
		f.path = lastValue(f.Words, f.path)
		fileErr = f.Begin(cmd, term)
	}
	wantsFile := f.path != "" && f.checked && f.refusal == nil
	if !wantsFile && !term.WantsSummary() {
		return fileErr
	}
	result := Summarize(ctx, term, CommandName(cmd), err)
	if wantsFile {
		fileErr = write(f.path, term.Summary.Inputs.Paths(), result)
	}
	if err == nil {
		result = withError(result, fileErr)
	}
	term.Conclude(result)
	return fileErr
}

func write(path string, inputs []string, result summary.Summary) error {
	if err := files.Write(path, inputs, func(w io.Writer) error { return output.WriteJSON(w, result) }); err != nil {
		return fmt.Errorf("--summary: %w", err)
	}
	return nil
}

// lastValue returns the value that the flag has in a command line, or else the fallback.
func lastValue(words []string, fallback string) string {
	value := fallback
	for i, word := range words {
		if attached, ok := strings.CutPrefix(word, "--"+flagName+"="); ok {
			value = attached
		}
		if word == "--"+flagName && i+1 < len(words) && !strings.HasPrefix(words[i+1], "--") {
			value = words[i+1]
		}
	}
	return value
}

func (f *File) check(cmd *cobra.Command) error {
	if f.path == "-" {
		return nil
	}
	others := otherValues(cmd, f.Words, f.path)
	if slices.ContainsFunc(others, func(other string) bool { return files.AreSame(other, f.path) }) {
		return usage.Errorf("--summary needs a file of its own, and the command also has %s", f.path)
	}
	dir, name := filepath.Split(f.path)
	isInResults := slices.ContainsFunc(resultFolders(cmd), func(folder string) bool { return files.AreSame(folder, dir+".") })
	if isInResults && slices.Contains(folderFiles, name) {
		return usage.Errorf("--summary %s would take the place of the folder's own %s; choose another name", f.path, name)
	}
	existing, err := os.Stat(f.path)
	if err == nil && existing.Mode()&fs.ModeNamedPipe != 0 {
		return nil // Its reader would take the trial below for the end.
	}
	// Whoever takes the flag for a switch puts an input after it.
	if err == nil && holdsOtherData(f.path, existing) {
		return usage.Errorf("--summary takes the name of a JSON file to write, and %s holds something else", f.path)
	}
	// A trial finds a file that cannot be written now, and not after hours of work. The command may yet make its own folder.
	errTrial := errors.New("the file can be written")
	err = files.Write(f.path, others, func(io.Writer) error { return errTrial })
	if errors.Is(err, errTrial) || (isInResults && errors.Is(err, fs.ErrNotExist)) {
		return nil
	}
	return fmt.Errorf("--summary: %w", err)
}

// abbreviatesFlag reports whether a word is --summary or the start of it.
func abbreviatesFlag(word string) bool {
	const whole = "--" + flagName
	return strings.HasPrefix(whole, word)
}

// otherValues returns all that a command was given and that may be a path, apart from the summary's own.
func otherValues(cmd *cobra.Command, words []string, own string) (values []string) {
	for i, word := range words {
		isOwn := word == own && i > 0 && len(words[i-1]) > 2 && abbreviatesFlag(words[i-1])
		if !isOwn && !slices.Contains(strings.Fields(cmd.CommandPath()), word) {
			values = append(values, word)
		}
		name, attached, _ := strings.Cut(word, "=")
		switch {
		case abbreviatesFlag(name), !strings.HasPrefix(word, "-"):
		case attached != "":
			values = append(values, attached)
		case word[1] != '-':
			values = append(values, word[2:])
		}
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Changed && flag.Name != flagName {
			values = append(values, textvalue.Texts(flag.Value)...)
		}
	})
	return values
}

func resultFolders(cmd *cobra.Command) []string {
	folders := slices.Clone(cmd.Flags().Args())
	for _, name := range folderFlags {
		if flag := cmd.Flags().Lookup(name); flag != nil {
			folders = append(folders, flag.Value.String())
		}
	}
	return folders
}

// holdsOtherData reports whether a file has content that is no summary, under a name that a summary would not have.
func holdsOtherData(path string, info fs.FileInfo) bool {
	isStream := !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/")
	return !isStream && info.Size() > 0 && !strings.EqualFold(filepath.Ext(path), ".json") && !isSummary(path)
}

// isSummary reports whether a regular file holds a summary.
func isSummary(path string) bool {
	const maxBytes = 64 << 20
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxBytes {
		return false
	}
	data, err := os.ReadFile(path)
	var old summary.Summary
	return err == nil && json.Unmarshal(data, &old) == nil && old.Version > 0 && old.Outcome != ""
}
