package column

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Filter is a test of one column: a range for numbers, and a pattern for text. A missing number passes no test.
// The plan of an unfinished job holds its JSON, so the first three keys must stay, and a new one be left out while it is zero.
type Filter struct {
	// Score is the place of the column among the scores. It has no meaning if the column has a Name.
	Score int `json:"column"`
	// Min and Max are inclusive. An open end is finite, because JSON has no infinity.
	Min float64 `json:"min"`
	Max float64 `json:"max"`
	// Name is that of a column that is no score.
	Name    string `json:"name,omitempty"`
	Pattern string `json:"pattern,omitempty"`
	// Negated keeps the values outside the range, or those that do not match.
	Negated bool `json:"negated,omitempty"`
}

// Source is a set of columns. A Table is one.
type Source interface {
	Names() []string
	// Find returns the column of that name, from the extra ones or else from the source.
	Find(name string, extra ...Column) (Column, bool)
}

var filterForm = lazyregexp.New(`^\s*([^<>=!~]*[^<>=!~\s])\s*(<=|>=|<|>|==?|!=|~|!~)\s*(.*?)\s*$`)

// ParseFilter reads a test such as "retention>=20" or "sequence!~[CM]", of one of the scores or of a column of the source.
func ParseFilter(test string, source Source, scores []Column) (Filter, error) {
	match := filterForm().FindStringSubmatch(test)
	if match == nil {
		return Filter{}, errors.New("expected a column, one of < <= = != >= > ~ !~, and a value; " +
			"put the test in quotes, so that the shell does not read < or > itself")
	}
	name, operator, value := strings.ToLower(match[1]), match[2], match[3]
	c, known := source.Find(name, scores...)
	if !known {
		names := append(source.Names(), Names(scores)...)
		return Filter{}, fmt.Errorf("unknown column %q%s (the columns are %s)",
			match[1], suggest.Hint(name, names), strings.Join(names, ", "))
	}
	f := Filter{Score: slices.Index(Names(scores), name), Negated: operator[0] == '!'}
	if f.Score < 0 {
		f.Name = name
	}
	if c.holdsNumbers() || c.Type == Cell && isComparison(operator, value) {
		return f, f.setRange(name, operator, value)
	}
	return f, f.setPattern(c, operator, value)
}

func (c Column) holdsNumbers() bool { return c.Type == Integer || c.Type == Decimal || c.Type == Real }

// isComparison says whether a test of a Cell is one of numbers.
func isComparison(operator, value string) bool {
	_, err := strconv.ParseFloat(value, 64)
	return strings.ContainsAny(operator, "<>") || err == nil && !strings.Contains(operator, "~") && strings.ContainsAny(value, "0123456789")
}

func (f *Filter) setRange(name, operator, value string) error {
	x, err := strconv.ParseFloat(value, 64)
	switch {
	case strings.Contains(operator, "~"):
		return fmt.Errorf("%s holds numbers, and %s is for text", name, operator)
	case err != nil || math.IsNaN(x) || math.IsInf(x, 0):
		return fmt.Errorf("%q is not a number", value)
	}
	f.Min, f.Max = -math.MaxFloat64, math.MaxFloat64
	switch operator {
	case "<":
		f.Max = math.Nextafter(x, f.Min)
	case ">":
		f.Min = math.Nextafter(x, f.Max)
	case "<=":
		f.Max = x
	case ">=":
		f.Min = x
	default:
		f.Min, f.Max = x, x
	}
	return nil
}

func (f *Filter) setPattern(c Column, operator, value string) error {
	switch {
	case strings.ContainsAny(operator, "<>"):
		return fmt.Errorf("%s holds text, which takes = != ~ or !~", c.Name)
	case strings.Contains(operator, "~") && value == "":
		return errors.New("the regular expression is missing")
	case strings.Contains(operator, "~"):
		f.Pattern = value
	case c.Type == Bool && value != "true" && value != "false":
		return fmt.Errorf("%s is true or false", c.Name)
	default:
		f.Pattern = "^" + regexp.QuoteMeta(value) + "$"
	}
	_, err := regexp.Compile(f.Pattern)
	return err
}

// OnScore reports whether the filter must wait for the scores.
func (f Filter) OnScore() bool { return f.Name == "" }

// Compile returns the test of a row. The source and the scores are those that the filter was parsed with.
func (f Filter) Compile(source Source, scores []Column) (func(*Row) bool, error) {
	c, known := source.Find(f.Name)
	if f.OnScore() && f.Score >= 0 && f.Score < len(scores) {
		c, known = scores[f.Score], true
	}
	switch {
	case !known, f.Pattern == "" && !c.holdsNumbers() && c.Type != Cell, f.Pattern != "" && c.holdsNumbers():
		return nil, fmt.Errorf("a filter does not fit the columns: %+v", f)
	case f.Pattern == "":
		return func(r *Row) bool {
			x := c.asNumber(r)
			return !math.IsNaN(x) && (f.Min <= x && x <= f.Max) != f.Negated
		}, nil
	}
	pattern, err := regexp.Compile(f.Pattern)
	return func(r *Row) bool { return pattern.Match(c.asText(r)) != f.Negated }, err
}

// asNumber returns the number that a table shows, or NaN if that is missing.
func (c Column) asNumber(r *Row) float64 {
	switch c.Type {
	case Cell:
		return c.Float(r)
	case Real:
		if c.Places == 0 {
			return c.Float(r)
		}
		scale := math.Pow10(c.Places)
		return math.Round(c.Float(r)*scale) / scale
	}
	value, ok := c.Number(r)
	switch {
	case !ok:
		return math.NaN()
	case c.Type == Decimal:
		return float64(value) / DecimalOne
	default:
		return float64(value)
	}
}

func (c Column) asText(r *Row) []byte {
	if c.Type == Bool {
		value, _ := c.Number(r)
		return r.text(strconv.FormatBool(value != 0))
	}
	return c.Text(r)
}
