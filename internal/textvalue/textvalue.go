// Package textvalue reads typed values from text, and writes them back. The same types serve a flag and a
// saved setting, so both are checked in one way, and the packages that read saved settings need no flag library.
package textvalue

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/suggest"
)

// Value is a variable that can be set from text. It has the methods of a flag's value.
type Value interface {
	// Set reads text into the variable, or adds it if the variable is a list.
	Set(text string) error
	// String returns the usual spelling of what was set.
	String() string
	// Type names the kind of value in a command's help.
	Type() string
}

// ListType is the Type of a value that takes several texts, and whose String has them all with commas between.
const ListType = "LIST"

// Texts returns the texts that would set a value again.
func Texts(value Value) []string {
	if list, ok := value.(interface{ GetSlice() []string }); ok {
		return list.GetSlice()
	}
	return []string{value.String()}
}

// TakesSeveral reports whether a value is a list, to which Set adds.
func TakesSeveral(value Value) bool {
	_, hasItems := value.(interface{ GetSlice() []string })
	return hasItems || value.Type() == ListType
}

// String is any text.
type String string

func (s *String) String() string { return string(*s) }

// Type names the value in the help.
func (*String) Type() string { return "string" }

// Set takes the text as it is.
func (s *String) Set(text string) error {
	*s = String(text)
	return nil
}

// Strings is a list of texts, which may hold commas.
type Strings []string

func (s *Strings) String() string { return strings.Join(*s, ",") }

// Type names the value in the help.
func (*Strings) Type() string { return "stringArray" }

// GetSlice returns the items. The lists of package pflag have a method of the same name.
func (s *Strings) GetSlice() []string { return *s }

// Set adds one item.
func (s *Strings) Set(text string) error {
	*s = append(*s, text)
	return nil
}

// Files is the paths of an input that may be given several times, and of which all are read.
type Files []string

func (f *Files) String() string { return strings.Join(*f, ",") }

// Type is that of one path, which is what these flags were released as.
func (*Files) Type() string { return "string" }

// GetSlice returns the paths.
func (f *Files) GetSlice() []string { return *f }

// Set adds a path, unless it is there already. The empty path takes back all before it.
func (f *Files) Set(path string) error {
	switch {
	case path == "":
		*f = nil
	case !slices.Contains(*f, path):
		*f = append(*f, path)
	}
	return nil
}

// Bool is true or false.
type Bool bool

func (b *Bool) String() string { return strconv.FormatBool(bool(*b)) }

// Type names the value in the help.
func (*Bool) Type() string { return "bool" }

// Set takes what strconv.ParseBool takes.
func (b *Bool) Set(text string) (err error) {
	*(*bool)(b), err = strconv.ParseBool(text)
	return err
}

// Uint64 is a whole number of 64 bits, such as a seed.
type Uint64 uint64

func (n *Uint64) String() string { return strconv.FormatUint(uint64(*n), 10) }

// Type names the value in the help.
func (*Uint64) Type() string { return "uint64" }

// Set takes the prefixes of Go, such as 0x.
func (n *Uint64) Set(text string) (err error) {
	*(*uint64)(n), err = strconv.ParseUint(text, 0, 64)
	return err
}

// Count is a whole number from 0 up.
type Count int

func (c *Count) String() string { return strconv.Itoa(int(*c)) }

// Type names the value in the help.
func (*Count) Type() string { return "N" }

// Set reads 010 as ten, not as octal.
func (c *Count) Set(text string) error {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
	if err != nil {
		return fmt.Errorf("expected a whole number from 0 to %d", math.MaxInt32)
	}
	*c = Count(n)
	return nil
}

// Amount is a finite number from 0 up.
type Amount float64

func (a *Amount) String() string { return strconv.FormatFloat(float64(*a), 'f', -1, 64) }

// Type names the value in the help.
func (*Amount) Type() string { return "X" }

// Set takes a point for decimals.
func (a *Amount) Set(text string) error {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || x < 0 {
		return errors.New("expected a number from 0 up, with a point for decimals")
	}
	*a = Amount(x)
	return nil
}

// Share is a number above 0 and at most 1.
type Share float64

func (s *Share) String() string { return (*Amount)(s).String() }

// Type names the value in the help.
func (*Share) Type() string { return "X" }

// Set takes a point for decimals.
func (s *Share) Set(text string) error {
	if err := (*Amount)(s).Set(text); err != nil || *s == 0 || *s > 1 {
		return errors.New("expected a number above 0 and at most 1")
	}
	return nil
}

// Choice is one of a fixed set of words.
type Choice[T ~string] struct {
	// Aliases are further words that it takes, which the help does not list.
	Aliases map[string]T

	value   *T
	options []string
}

// synonyms are words that every choice takes for one of its options, so that what one command has taught works in the next.
var synonyms = map[string]string{"off": "none", "none": "off", "reversed": "reverse", "shuffled": "shuffle"}

// NewChoice returns a Choice that sets value.
func NewChoice[T ~string](value *T, options ...T) *Choice[T] {
	c := &Choice[T]{value: value}
	for _, option := range options {
		c.options = append(c.options, string(option))
	}
	return c
}

func (c *Choice[T]) String() string { return string(*c.value) }

// Type names the value in the help.
func (*Choice[T]) Type() string { return "NAME" }

// Set ignores case.
func (c *Choice[T]) Set(text string) error {
	text = strings.ToLower(text)
	if meant, ok := c.Aliases[text]; ok {
		text = string(meant)
	}
	if meant, ok := synonyms[text]; ok && slices.Contains(c.options, meant) {
		text = meant
	}
	if !slices.Contains(c.options, text) {
		return fmt.Errorf("choose from %s%s", strings.Join(c.options, ", "), suggest.Hint(text, c.options))
	}
	*c.value = T(text)
	return nil
}

// Options lists the words that the help shows.
func (c *Choice[T]) Options() []string { return c.options }

// Accepted lists the options, the aliases and the synonyms.
func (c *Choice[T]) Accepted() []string {
	words := slices.AppendSeq(slices.Clone(c.options), maps.Keys(c.Aliases))
	for word, meant := range synonyms {
		if slices.Contains(c.options, meant) {
			words = append(words, word)
		}
	}
	return words
}
