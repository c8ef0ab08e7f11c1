package cli

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"
)

// prompter asks questions. After the first failure, every answer is empty and err is set.
type prompter struct {
	ctx context.Context
	in  *bufio.Scanner
	out io.Writer
	err error
}

func newPrompter(ctx context.Context, in io.Reader, out io.Writer) *prompter {
	return &prompter{ctx: ctx, in: bufio.NewScanner(in), out: out}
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
