package settings

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/textvalue"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// isOff also takes "none", as the flags with a choice of words do, and "false", which is what programs that write YAML 1.1 make of "off".
func isOff(text string) bool {
	return strings.EqualFold(text, "off") || strings.EqualFold(text, "none") || strings.EqualFold(text, "false")
}

// LimitValue reads a number from 0 to Most, or "off".
type LimitValue struct {
	*transfer.Limit
	Most textvalue.Amount
}

// Type names the value in the help.
func (LimitValue) Type() string { return "X|off" }

// Set changes the limit only if the text is valid.
func (l LimitValue) Set(text string) error {
	var x textvalue.Amount
	switch {
	case isOff(text):
		*l.Limit = transfer.Off()
	case x.Set(text) != nil || x > l.Most:
		return fmt.Errorf(`expected a number from 0 to %s, or "off"`, &l.Most)
	default:
		*l.Limit = transfer.Limit(x)
	}
	return nil
}

// fileList reads one file's name or several. Its type is that of a single name, as which it was released.
type fileList struct {
	first *string
	more  *[]string
}

func (fileList) Type() string     { return "string" }
func (l fileList) String() string { return *l.first }

// GetSlice lets textvalue.Texts find all the names.
func (l fileList) GetSlice() []string { return append([]string{*l.first}, *l.more...) }

func (l fileList) Set(name string) error {
	if *l.first == "" {
		*l.first = name
	} else if name != "" {
		*l.more = append(*l.more, name)
	}
	return nil
}

// countOrOff takes "off" for 0.
type countOrOff struct{ *textvalue.Count }

func (c countOrOff) Set(text string) error {
	if isOff(text) {
		text = "0"
	}
	return c.Count.Set(text)
}

// threshold reads a count, "auto" or "off".
type threshold int

func (*threshold) Type() string { return "N|auto|off" }

func (t *threshold) String() string {
	switch *t {
	case AutoThreshold:
		return "auto"
	case fragment.Off:
		return "off"
	default:
		return strconv.Itoa(int(*t))
	}
}

func (t *threshold) Set(text string) error {
	switch {
	case strings.EqualFold(text, "auto"):
		*t = AutoThreshold
	case isOff(text):
		*t = fragment.Off
	case (*textvalue.Count)(t).Set(text) != nil:
		return errors.New(`expected a whole number from 0 up, "auto" or "off"`)
	}
	return nil
}

// axis reads the values of one axis of the grid. The first text replaces the default, and later ones add to it.
type axis struct {
	values *[]float64
	text   string
	isSet  bool
}

func (a *axis) String() string { return a.text }
func (*axis) Type() string     { return textvalue.ListType }

func (a *axis) Set(text string) (err error) {
	if a.isSet {
		text = a.text + "," + text
	}
	a.text = text
	a.isSet = true
	*a.values, err = parseAxis(text)
	return err
}

// parseAxis reads numbers above 0 and ranges FROM:TO:STEP, with commas between. It returns distinct values in ascending order.
func parseAxis(text string) (values []float64, err error) {
	for item := range strings.SplitSeq(text, ",") {
		var numbers []float64
		for word := range strings.SplitSeq(item, ":") {
			x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
			if err != nil || math.IsNaN(x) || x <= 0 {
				return nil, errors.New("expected numbers above 0, as a list with commas or as FROM:TO:STEP")
			}
			numbers = append(numbers, x)
		}
		if len(numbers) == 1 {
			values = append(values, numbers[0])
			continue
		}
		steps, err := sweep.Range(numbers, transfer.MaxCells-len(values))
		if errors.Is(err, sweep.ErrLongRange) {
			return nil, fmt.Errorf("a grid has at most %d cells", transfer.MaxCells)
		}
		if err != nil {
			return nil, err
		}
		values = append(values, steps...)
	}
	slices.Sort(values)
	return slices.Compact(values), nil
}
