package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// The kinds of value that the flags of transfer and master take.

func isOff(text string) bool {
	return strings.EqualFold(text, "off") || strings.EqualFold(text, "false") // YAML 1.1 writers turn the one into the other
}

// limit is a flag for a number from 0 to most, or "off".
type limit struct {
	value *transfer.Limit
	most  flagvalue.Amount
}

func (l limit) String() string { return l.value.String() }
func (limit) Type() string     { return "X|off" }

func (l limit) Set(text string) error {
	var x flagvalue.Amount
	switch {
	case isOff(text):
		*l.value = transfer.Off()
	case x.Set(text) != nil || x > l.most:
		return fmt.Errorf(`expected a number from 0 to %s, or "off"`, &l.most)
	default:
		*l.value = transfer.Limit(x)
	}
	return nil
}

// countOrOff takes "off" for 0.
type countOrOff struct{ *flagvalue.Count }

func (c countOrOff) Set(text string) error {
	if isOff(text) {
		text = "0"
	}
	return c.Count.Set(text)
}

// share is a flag for a number above 0 and at most 1.
type share flagvalue.Amount

func (s *share) String() string { return (*flagvalue.Amount)(s).String() }
func (*share) Type() string     { return "X" }

func (s *share) Set(text string) error {
	if err := (*flagvalue.Amount)(s).Set(text); err != nil || *s == 0 || *s > 1 {
		return errors.New("expected a number above 0 and at most 1")
	}
	return nil
}

// threshold is a flag for a count, "auto" or "off".
type threshold int

func (*threshold) Type() string { return "N|auto|off" }

func (t *threshold) String() string {
	switch *t {
	case analysis.Auto:
		return "auto"
	case fragment.Off:
		return "off"
	default:
		return (*flagvalue.Count)(t).String()
	}
}

func (t *threshold) Set(text string) error {
	switch {
	case strings.EqualFold(text, "auto"):
		*t = analysis.Auto
	case isOff(text):
		*t = fragment.Off
	case (*flagvalue.Count)(t).Set(text) != nil:
		return errors.New(`expected a whole number from 0 up, "auto" or "off"`)
	}
	return nil
}
