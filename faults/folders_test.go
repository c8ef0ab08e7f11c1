//go:build faults && linux

package faults

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// mustFail waits for a job that must exit with 1 and say why.
func (j *job) mustFail(t *testing.T, message string) {
	t.Helper()
	<-j.ended
	exit, ok := errors.AsType[*exec.ExitError](j.err)
	if !ok || exit.ExitCode() != 1 || !strings.Contains(j.stderr.String(), message) {
		t.Fatalf("got %v, want exit status 1 and %q\n%s", j.err, message, &j.stderr)
	}
}

// swapLastResidue changes the input in place, keeps its size and time, and returns the residue that it had.
func swapLastResidue(t *testing.T, residue byte) (old byte) {
	t.Helper()
	path := filepath.Join(data, "in.fasta")
	before, statErr := os.Stat(path)
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err := errors.Join(statErr, err); err != nil {
		t.Fatal(err)
	}
	was := make([]byte, 1)
	_, readErr := file.ReadAt(was, before.Size()-2)
	_, writeErr := file.WriteAt([]byte{residue}, before.Size()-2)
	if err := errors.Join(readErr, writeErr, file.Close(), os.Chtimes(path, before.ModTime(), before.ModTime())); err != nil {
		t.Fatal(err)
	}
	return was[0]
}

func TestInputChanged(t *testing.T) {
	const folder = "changed"
	awaitHealth(t)
	want := reference(t, partsJob)
	first := start(t, partsJob+folder)
	first.awaitMidway(t, folder)
	original := swapLastResidue(t, 'U')
	<-first.ended
	swapLastResidue(t, original)
	first.mustFail(t, "in.fasta has changed since the job began")
	if _, err := os.Stat(filepath.Join(data, folder, "manifest.json")); err == nil {
		t.Fatal("a failed job has a manifest")
	}
	// No part of the changed input may be among those that are kept.
	start(t, partsJob+folder).mustGive(t, folder, want)
}

func TestSecondDispatcherOnOneFolder(t *testing.T) {
	const folder = "contested"
	awaitHealth(t)
	want := reference(t, partsJob)
	first := start(t, partsJob+folder)
	first.awaitMidway(t, folder)
	// Frozen, the first cannot finish before the second has started.
	docker(t, "pause", first.container)
	second := start(t, partsJob+folder)
	<-second.ended
	docker(t, "unpause", first.container)
	second.mustFail(t, "is in use by another pepfleet command")
	first.mustGive(t, folder, want)
}
