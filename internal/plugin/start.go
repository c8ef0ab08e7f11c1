package plugin

import (
	"bufio"
	"context"
	"debug/elf"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime"
	"strings"
	"sync"
	"syscall"
)

// openPool starts the first process of the program at path, which tells what the plugin is. file is the program's state before that.
func openPool(ctx context.Context, cfg Config, path string, file os.FileInfo) (*pool, error) {
	checksum := sync.OnceValues(func() (string, error) { return fileSHA256(path) })
	if len(cfg.Pins) > 0 {
		sum, err := checksum()
		if err != nil {
			return nil, err
		}
		if cfg.Pins.Accepting(sum) == "" {
			return nil, fmt.Errorf("it was not run, since its SHA-256 is %s, which is not pinned", sum)
		}
	}
	// Reading the file takes about as long as starting it, so both are done at once.
	go func() { _, _ = checksum() }()
	first := newProcess(path, cfg)
	if err := first.open(ctx); err != nil {
		first.close()
		return nil, err
	}
	sum, err := checksum()
	if err != nil {
		first.close()
		return nil, fmt.Errorf("cannot take its checksum: %w", err)
	}
	return newPool(cfg, program{path: path, file: file, sha256: sum, description: first.description}, first), nil
}

// checkUnchanged returns an error if the program's file is another build than the one that was loaded.
func (p program) checkUnchanged() error {
	if sameState(fileState(p.path), p.file) {
		return nil
	}
	sum, err := fileSHA256(p.path)
	if err != nil {
		return fmt.Errorf("cannot start it again: %w", err)
	}
	if sum != p.sha256 {
		return fmt.Errorf("the program has been replaced by another build (sha256:%s) while the job ran; run the job again", sum)
	}
	return nil
}

// explainExec adds the true cause to the operating system's refusal to run a program.
// The system says "no such file" also of a program that is there, if its interpreter or its dynamic loader is not.
func explainExec(path string, err error) error {
	if errors.Is(err, syscall.ENOEXEC) {
		return fmt.Errorf(`%w: it is neither built for %s/%s nor a script that begins with "#!"`, err, runtime.GOOS, runtime.GOARCH)
	}
	if !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if loader := dynamicLoader(path); loader != "" {
		return fmt.Errorf("it is linked dynamically, and its loader %s is not on this machine; "+
			"build it static, in Go with CGO_ENABLED=0, or run it in an image that has its C library", printable(loader))
	}
	interpreter := scriptInterpreter(path)
	switch {
	case strings.HasSuffix(interpreter, "\r"):
		return errors.New("its first line ends in a carriage return; save the script with Unix line ends")
	case interpreter != "":
		return fmt.Errorf("it is a script, and its interpreter %s is not on this machine", printable(interpreter))
	}
	return err
}

// longestInterpreter is more than any system reads of the name of an interpreter or a loader.
const longestInterpreter = 512

// dynamicLoader returns the program that loads an ELF file, or "" if the file names none.
func dynamicLoader(path string) string {
	file, err := elf.Open(path)
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_INTERP {
			name, _ := io.ReadAll(io.LimitReader(segment.Open(), longestInterpreter))
			return strings.TrimRight(string(name), "\x00")
		}
	}
	return ""
}

// scriptInterpreter returns the first word after a script's "#!", or "" if the file is no script.
func scriptInterpreter(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer file.Close()
	line, _ := bufio.NewReader(io.LimitReader(file, longestInterpreter)).ReadString('\n')
	command, isScript := strings.CutPrefix(line, "#!")
	if !isScript {
		return ""
	}
	interpreter, _, _ := strings.Cut(strings.Trim(command, " \t\n"), " ")
	return interpreter
}
