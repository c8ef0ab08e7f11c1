//go:build unix

package e2e

import (
	"bufio"
	"bytes"
	"strings"
	"testing"

	"github.com/creack/pty"
)

func TestProgressShowsOnATerminal(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	cmd := u.command("pepfleet", "digest", "-", "--count")
	terminal, tty, err := pty.Open()
	if err != nil {
		t.Skip("skipped: no terminal can be opened:", err)
	}
	defer terminal.Close()
	cmd.Stderr = tty
	stdin, err := cmd.StdinPipe()
	if err != nil || cmd.Start() != nil || tty.Close() != nil {
		t.Fatal(err)
	}
	go func() { // feeds the job until it is closed below, or at most 1 GB
		defer stdin.Close()
		for range 1000 {
			if _, err := stdin.Write(bytes.Repeat([]byte(">a\nMAAKGGR\n"), 100_000)); err != nil {
				return
			}
		}
	}()
	drawn := false
	for screen := bufio.NewReader(terminal); !drawn; {
		line, err := screen.ReadString('\r')
		if err != nil || strings.Contains(line, "peptides from") {
			break
		}
		drawn = strings.Contains(line, " peptides")
	}
	_ = stdin.Close()
	if cmd.Wait() != nil || !drawn {
		t.Errorf("drawn: %v; %v", drawn, cmd.ProcessState)
	}
}
