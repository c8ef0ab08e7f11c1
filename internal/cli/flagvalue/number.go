package flagvalue

import (
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Counts is a flag for several values of textvalue.Count. It can be repeated, or given values with commas between.
type Counts []int

func (c *Counts) String() string { return strings.Trim(fmt.Sprint([]int(*c)), "[]") }

// Type names the value in the help.
func (*Counts) Type() string { return textvalue.ListType }

// Set adds to the list.
func (c *Counts) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		var n textvalue.Count
		if err := n.Set(item); err != nil {
			return err
		}
		*c = append(*c, int(n))
	}
	return nil
}

// Amounts is a flag for several values of textvalue.Amount. It can be repeated, or given values with commas between.
type Amounts []float64

func (a *Amounts) String() string { return strings.Trim(fmt.Sprint([]float64(*a)), "[]") }

// Type names the value in the help.
func (*Amounts) Type() string { return textvalue.ListType }

// Set adds to the list.
func (a *Amounts) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		var x textvalue.Amount
		if err := x.Set(item); err != nil {
			return err
		}
		*a = append(*a, float64(x))
	}
	return nil
}

// At returns the value of a list for the i-th of several things: its own, the one that stands for all, or 0 if the list is empty.
func At[T int | float64](list []T, i int) T {
	if len(list) == 0 {
		return 0
	}
	return list[min(i, len(list)-1)]
}
