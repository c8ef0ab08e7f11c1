// Package comparison compares enzymes on a proteome: it counts distinct and
// unique peptides and covered residues under many settings from one digest,
// and ranks the enzymes, alone and in sets.
package comparison

import (
	"iter"
	"math/bits"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Setting says which of an enzyme's peptides count. Limits are inclusive, and a length of 0 is no limit.
type Setting struct {
	Missed    int `json:"missed"`
	MinLength int `json:"min_length,omitempty"`
	MaxLength int `json:"max_length,omitempty"`
}

// Limited reports whether a peptide can be too short or too long.
func (s Setting) Limited() bool { return s.MinLength > 1 || s.MaxLength != 0 }

// Grid yields every combination of the values, in the order given and without repeats.
// It leaves out those whose minimum length is above their maximum.
func Grid(missed, minLengths, maxLengths []int) iter.Seq[Setting] {
	missed, minLengths, maxLengths = axis(missed), axis(minLengths), axis(maxLengths)
	return func(yield func(Setting) bool) {
		for each := combin.NewCartesianGenerator([]int{len(missed), len(minLengths), len(maxLengths)}); each.Next(); {
			at := each.Product(nil)
			s := Setting{Missed: missed[at[0]], MinLength: minLengths[at[1]], MaxLength: maxLengths[at[2]]}
			if (s.MaxLength == 0 || s.MinLength <= s.MaxLength) && !yield(s) {
				return
			}
		}
	}
}

// axis returns the distinct values in their order, or 0 alone if there are none.
func axis(values []int) []int {
	if len(values) == 0 {
		return []int{0}
	}
	return lists.Distinct(values)
}

// Widest returns the narrowest setting that admits all that any of these do.
func Widest(settings []Setting) Setting {
	wide := settings[0]
	for _, s := range settings {
		wide.Missed = max(wide.Missed, s.Missed)
		wide.MinLength = min(wide.MinLength, s.MinLength)
		if s.MaxLength == 0 || wide.MaxLength != 0 && s.MaxLength > wide.MaxLength {
			wide.MaxLength = s.MaxLength
		}
	}
	return wide
}

// AtOnce is how many settings can be counted from one digest.
const AtOnce = 64

// mask has a bit for each setting.
type mask uint64

func (m mask) settings() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := m; rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(uint64(rest))) {
				return
			}
		}
	}
}

// settingFilter tells which settings admit a peptide. It has tables for all but the longest peptides.
type settingFilter struct {
	settings           []Setting
	byMissed, byLength [256]mask
}

func newSettingFilter(settings []Setting) *settingFilter {
	f := &settingFilter{settings: settings}
	for n := range f.byLength {
		f.byMissed[n], f.byLength[n] = f.allowing(n)
	}
	return f
}

// allowing returns the settings that allow n missed cleavages, and those that allow n residues.
func (f *settingFilter) allowing(n int) (missed, length mask) {
	for i, s := range f.settings {
		if n <= s.Missed {
			missed |= 1 << i
		}
		if n >= s.MinLength && (n <= s.MaxLength || s.MaxLength == 0) {
			length |= 1 << i
		}
	}
	return missed, length
}

func (f *settingFilter) admit(span peptide.Span) mask {
	if length := span.End - span.Start; length < int32(len(f.byLength)) {
		return f.byMissed[span.Missed] & f.byLength[length]
	}
	missed, _ := f.allowing(int(span.Missed))
	_, length := f.allowing(int(span.End - span.Start))
	return missed & length
}
