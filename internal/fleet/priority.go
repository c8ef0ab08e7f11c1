package fleet

import (
	"fmt"
	"strconv"
	"strings"
)

// MaxPriority is the highest priority of a job, and its negative the lowest.
const MaxPriority = 100

var errPriority = fmt.Errorf("expected a whole number from %d to %d", -MaxPriority, MaxPriority)

// Priority is a job's claim to the slots that it shares with other jobs. It has the methods of a flag's value.
type Priority int

// Validate refuses a priority beyond MaxPriority.
func (p Priority) Validate() error {
	if p < -MaxPriority || p > MaxPriority {
		return errPriority
	}
	return nil
}

func (p *Priority) String() string { return strconv.Itoa(int(*p)) }

// Type names the value in the help.
func (*Priority) Type() string { return "N" }

// Set reads 010 as ten, not as octal.
func (p *Priority) Set(text string) error {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return errPriority
	}
	*p = Priority(n)
	return p.Validate()
}
