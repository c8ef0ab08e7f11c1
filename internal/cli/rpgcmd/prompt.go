package rpgcmd

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
)

// prompter asks questions, and warns, as RPG does. After the first failure, every answer is empty and err is set.
type prompter struct {
	ctx  context.Context
	in   *bufio.Scanner
	out  io.Writer
	term *terminal.Terminal
	err  error
}

func (p *prompter) warn(message string) {
	p.term.Summary.Warn(terminal.WithoutPasswords(message))
	p.term.Printf("Warning: %s", message)
}

func (p *prompter) ask(question string) string {
	if p.err == nil {
		_, p.err = fmt.Fprintln(p.out, question)
	}
	if p.err != nil {
		return ""
	}
	// A read cannot be interrupted, so on Ctrl-C it is left behind.
	scanned := make(chan bool, 1)
	go func() { scanned <- p.in.Scan() }()
	select {
	case <-p.ctx.Done():
		p.err = context.Cause(p.ctx)
	case ok := <-scanned:
		if ok {
			return strings.TrimSpace(p.in.Text())
		}
		p.err = fmt.Errorf("the input ended with no answer to %q; give flags instead, with -n", question)
	}
	return ""
}

// askUntilValid repeats a question until check accepts the answer.
func (p *prompter) askUntilValid(question string, check func(string) error) string {
	for {
		answer := p.ask(question)
		err := check(answer)
		if err == nil || p.err != nil {
			return answer
		}
		p.term.Printf("Error: %v", err)
	}
}
