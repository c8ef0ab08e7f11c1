package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// gridFlags are the axes of the grid. A fixed tolerance is an axis of one value.
type gridFlags struct {
	span, ppm, nsd, imDiff          axis
	fixedPPM, fixedNSD, fixedIMDiff axis
}

func (g *gridFlags) add(flags *pflag.FlagSet) {
	g.span.text, g.ppm.text, g.nsd.text, g.imDiff.text = "0.05", "2:20:2", "0.5:5:0.5", "0.2:2:0.2"
	flags.Var(&g.span, "span", "span of the retention-time model; several are compared on held-out peptides")
	flags.Var(&g.ppm, "grid-ppm", "`AXIS` of mass tolerances")
	flags.Var(&g.nsd, "grid-nsd", "`AXIS` of time tolerances, in standard deviations of the model")
	flags.Var(&g.imDiff, "grid-imdiff", "`AXIS` of mobility tolerances")
	flags.Var(&g.fixedPPM, "ppm", "fix the mass tolerance at `X`")
	flags.Var(&g.fixedNSD, "nsd", "fix the time tolerance at `X`")
	flags.Var(&g.fixedIMDiff, "imdiff", "fix the mobility tolerance at `X`")
}

func (g *gridFlags) settle() (cells transfer.Grid, spans []float64, err error) {
	choose := func(name string, fixed, searched axis) []float64 {
		values, _ := parseAxis(searched.text) // Set has checked both
		if fixed.given {
			if values, _ = parseAxis(fixed.text); len(values) > 1 {
				err = fmt.Errorf("--%s takes one value; --grid-%s takes several", name, name)
			}
		}
		if name != "imdiff" && slices.Contains(values, math.Inf(1)) {
			err = fmt.Errorf("%s must be finite", name)
		}
		return values
	}
	cells = transfer.Grid{PPM: choose("ppm", g.fixedPPM, g.ppm), NSD: choose("nsd", g.fixedNSD, g.nsd), IMDiff: choose("imdiff", g.fixedIMDiff, g.imDiff)}
	if spans = choose("span", axis{}, g.span); slices.Max(spans) > 1 {
		err = errors.New("--span is a share of the anchors, so at most 1")
	}
	return cells, spans, err
}

// axis is a flag for values above 0. Its first use replaces the default, and later ones add to it.
type axis struct {
	text  string
	given bool
}

func (a *axis) String() string { return a.text }
func (*axis) Type() string     { return flagvalue.ListType }

func (a *axis) Set(text string) error {
	if a.given {
		text = a.text + "," + text
	}
	a.text, a.given = text, true
	_, err := parseAxis(text)
	return err
}

// parseAxis returns distinct values in ascending order.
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
		if len(numbers) != 3 || numbers[1] < numbers[0] || slices.Contains(numbers, math.Inf(1)) {
			return nil, errors.New("expected FROM:TO:STEP, with FROM at most TO")
		}
		steps := (numbers[1]-numbers[0])/numbers[2] + 1e-9
		if float64(len(values))+steps >= grid.MaxCells {
			return nil, fmt.Errorf("a grid has at most %d cells", grid.MaxCells)
		}
		for i := range int(steps) + 1 {
			// Rounded, so that 0.2 + 2 × 0.2 is the 0.6 that a user would type.
			x, _ := strconv.ParseFloat(strconv.FormatFloat(numbers[0]+float64(i)*numbers[2], 'g', 12, 64), 64)
			values = append(values, x)
		}
	}
	slices.Sort(values)
	return slices.Compact(values), nil
}
