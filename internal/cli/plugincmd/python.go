package plugincmd

import (
	"context"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
)

// pythonModules has some that the SDK or gRPC imports. Python would find a plugin of the same name first.
var pythonModules = strings.Fields(`pepfleet_sdk grpc google asyncio collections concurrent copy dataclasses enum inspect
	logging numbers operator queue random re signal socket string struct threading token tokenize traceback types typing`)

// writePython writes a program that can be run, with the SDK beside it.
func (s *scaffold) writePython(dir string, k kind, source fs.FS) error {
	program := s.Name + ".py"
	if slices.Contains(pythonModules, s.Name) {
		return usage.Errorf("%s would hide the module of that name, which the plugin needs; choose another folder", program)
	}
	sdk, err := fs.ReadFile(source, pythonSDK)
	if err != nil {
		return err
	}
	s.add(path.Base(pythonSDK), sdk)
	s.addTemplate(program, "python/"+string(k)+".py")
	if err := s.write(dir, program); err != nil {
		return err
	}
	return os.Chmod(filepath.Join(dir, program), 0o755)
}

// findPython returns the command that runs a plugin. That is the first python3 on the
// PATH of whoever starts the plugin, unless here only a later one has the packages.
func findPython(ctx context.Context, warn func(string)) string {
	const firstOnPath = "/usr/bin/env python3"
	isFirst := true
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		python, err := exec.LookPath(filepath.Join(dir, "python3"))
		if err != nil || !filepath.IsAbs(python) {
			continue
		}
		// -E has it ignore PYTHONPATH, which a plugin does not get either.
		hasPackages := exec.CommandContext(ctx, python, "-E", "-c", "import grpc, google.protobuf").Run() == nil
		switch {
		case hasPackages && isFirst:
			return firstOnPath
		case hasPackages && !strings.Contains(python, " "):
			return python
		}
		isFirst = false
	}
	warn("no python3 here has the packages that the plugin needs; install them with: python3 -m pip install grpcio protobuf")
	return firstOnPath
}
