// Package sweep has the axes that the options of plugins add to a grid search.
package sweep

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// MaxPoints bounds the combinations of a sweep, each of which starts its plugins anew.
const MaxPoints = 1000

// Axis is the values that one option of a plugin takes.
type Axis struct {
	Plugin string `json:"plugin"`
	Option string `json:"option"`
	// Values are as tables show them.
	Values []string `json:"values"`
	// Files has the text that the plugin gets in place of each value that names a file.
	Files map[string]string `json:"files,omitempty"`
}

// Name is that of the axis's column.
func (a Axis) Name() string { return a.Plugin + "." + a.Option }

// Numbers returns the values as numbers, or nil unless all are numbers.
func (a Axis) Numbers() []float64 {
	numbers := make([]float64, len(a.Values))
	for i, value := range a.Values {
		x, ok := parseNumber(value)
		if !ok {
			return nil
		}
		numbers[i] = x
	}
	return numbers
}

func parseNumber(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return x, err == nil && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// ParseAxis reads PLUGIN.OPTION=AXIS. The axis has values and ranges FROM:TO:STEP, with commas between. Each value is kept once.
func ParseAxis(text string) (a Axis, err error) {
	name, list, _ := strings.Cut(text, "=")
	a.Plugin, a.Option, _ = strings.Cut(name, ".")
	if a.Plugin == "" || a.Option == "" || list == "" {
		return a, errors.New("expected PLUGIN.OPTION=AXIS, where AXIS is FROM:TO:STEP or a list with commas")
	}
	for item := range strings.SplitSeq(list, ",") {
		values, err := expand(strings.TrimSpace(item))
		if err != nil {
			return a, err
		}
		for _, value := range values {
			if !slices.Contains(a.Values, value) {
				a.Values = append(a.Values, value)
			}
		}
		if len(a.Values) > MaxPoints {
			return a, errTooMany
		}
	}
	return a, nil
}

var errTooMany = fmt.Errorf("a sweep has at most %d combinations of values", MaxPoints)

// expand returns the values of a range. An item that is not made of numbers and colons is one value.
func expand(item string) (values []string, err error) {
	if item == "" {
		return nil, errors.New("a value is empty")
	}
	var bounds []float64
	for word := range strings.SplitSeq(item, ":") {
		x, ok := parseNumber(word)
		if !ok {
			return []string{item}, nil
		}
		bounds = append(bounds, x)
	}
	if len(bounds) == 1 {
		return []string{item}, nil
	}
	numbers, err := Range(bounds, MaxPoints)
	for _, x := range numbers {
		values = append(values, strconv.FormatFloat(x, 'f', -1, 64))
	}
	return values, err
}

// ErrLongRange refuses a range with too many values.
var ErrLongRange = errors.New("the range has more values than a grid has room for; use a larger step")

// Range returns the values of FROM:TO:STEP, whose three numbers it is given. It refuses to return more than most.
func Range(bounds []float64, most int) (values []float64, err error) {
	if len(bounds) != 3 || bounds[1] < bounds[0] || bounds[2] <= 0 || slices.Contains(bounds, math.Inf(1)) {
		return nil, errors.New("expected FROM:TO:STEP, with FROM at most TO and STEP above 0")
	}
	from, to, step := bounds[0], bounds[1], bounds[2]
	steps := (to-from)/step + 1e-9
	if steps >= float64(most) {
		return nil, ErrLongRange
	}
	for i := range int(steps) + 1 {
		x := from + float64(i)*step
		// The value is rounded, so that 0.2 + 2 × 0.2 is the 0.6 that a user would type, and -0.3 + 3 × 0.1 is 0.
		if i > 0 && math.Abs(x) < 1e-9*step {
			x = 0
		}
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
		values = append(values, x)
	}
	return values, nil
}

// Sweep is some axes. Its points are all combinations of their values, numbered from 0 with the last axis changing fastest.
// A sweep without axes has one point.
type Sweep []Axis

// Validate refuses a sweep that has an option twice, or too many points.
func (s Sweep) Validate() error {
	points := 1
	for i, a := range s {
		if slices.ContainsFunc(s[:i], func(earlier Axis) bool { return earlier.Name() == a.Name() }) {
			return fmt.Errorf("%s has two axes; give all its values in one", a.Name())
		}
		if len(a.Values) == 0 {
			return fmt.Errorf("%s has no values", a.Name())
		}
		points *= len(a.Values)
		if points > MaxPoints {
			return errTooMany
		}
	}
	return nil
}

// Points is the number of combinations.
func (s Sweep) Points() int {
	points := 1
	for _, a := range s {
		points *= len(a.Values)
	}
	return points
}

// Names has the name of each axis.
func (s Sweep) Names() (names []string) {
	for _, a := range s {
		names = append(names, a.Name())
	}
	return names
}

// Index returns which of an axis's values a point has.
func (s Sweep) Index(point, axis int) int { return point / s[axis+1:].Points() % len(s[axis].Values) }

// Value returns the value that a point has on an axis.
func (s Sweep) Value(point, axis int) string { return s[axis].Values[s.Index(point, axis)] }

// Along returns the points that differ from a point only on one axis, one for each of its values.
func (s Sweep) Along(point, axis int) (points []int) {
	stride := s[axis+1:].Points()
	first := point - s.Index(point, axis)*stride
	for i := range s[axis].Values {
		points = append(points, first+i*stride)
	}
	return points
}

// Describe lists a point's values as PLUGIN.OPTION=VALUE.
func (s Sweep) Describe(point int) (settings []string) {
	for axis, a := range s {
		settings = append(settings, a.Name()+"="+s.Value(point, axis))
	}
	return settings
}

// ByName returns a point's values by the names of their axes. It is nil without axes.
func (s Sweep) ByName(point int) (values map[string]string) {
	for axis, a := range s {
		if values == nil {
			values = map[string]string{}
		}
		values[a.Name()] = s.Value(point, axis)
	}
	return values
}

// Options returns the options that a plugin has at a point. It leaves those that it is given as they are.
func (s Sweep) Options(point int, plugin string, given map[string]string) map[string]string {
	options := map[string]string{}
	maps.Copy(options, given)
	for axis, a := range s {
		if a.Plugin != plugin {
			continue
		}
		value := s.Value(point, axis)
		if text, isFile := a.Files[value]; isFile {
			value = text
		}
		options[a.Option] = value
	}
	return options
}
