package flagvalue

import (
	"errors"
	"strings"

	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// maxChargesInRange keeps a mistyped range from filling the memory. Each command has a lower limit of its own.
const maxChargesInRange = 1000

// Charges is the value of --charge in every command: a list such as 2,3, a range such as 2:4, or a mixture. It can be repeated.
type Charges []int

func (c *Charges) String() string { return (*Counts)(c).String() }

// Type names the value in the help.
func (*Charges) Type() string { return textvalue.ListType }

// Set adds to the list.
func (c *Charges) Set(text string) error {
	for item := range strings.SplitSeq(text, ",") {
		first, last, isRange := strings.Cut(item, ":")
		if !isRange {
			last = first
		}
		var low, high textvalue.Count
		if low.Set(first) != nil || high.Set(last) != nil || high < low || high-low >= maxChargesInRange {
			return errors.New("give one charge, a list such as 2,3, or a range such as 2:4")
		}
		for step := range int(high-low) + 1 {
			*c = append(*c, int(low)+step)
		}
	}
	return nil
}
