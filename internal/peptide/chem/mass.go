package chem

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// Mass is in nanodaltons, and may be negative.
type Mass int64

// Proton is the mass of a proton (CODATA 2018).
const Proton Mass = 1_007276467

// ProtonDa is Proton in daltons, for arithmetic on measured masses.
const ProtonDa = float64(Proton) / 1e9

// MassType says which isotopes a mass counts.
type MassType string

// The mass types.
const (
	Monoisotopic MassType = "mono"
	Average      MassType = "average"
)

// Daltons returns the mass as a number of daltons.
func (m Mass) Daltons() float64 { return float64(m) / 1e9 }

// String gives daltons with five decimals, with halves rounded up.
func (m Mass) String() string {
	if m < -5000 {
		return "-" + (-m - 1).String()
	}
	return fmt.Sprintf("%d.%05d", (m+5000)/1e9, (m+5000)%1e9/1e4)
}

func distance(a, b Mass) Mass { return max(a-b, b-a) }

func near(a, b, tolerance Mass) bool { return distance(a, b) <= tolerance }

// MZ returns m/z for a neutral mass; a negative charge takes protons away.
func (m Mass) MZ(charge int) Mass { return (m + Mass(charge)*Proton) / Mass(max(charge, -charge)) }

// Weight is what a residue or a modification weighs, and its formula if that is known.
type Weight struct {
	Mono    Mass     `json:"mono"`
	Average Mass     `json:"average"`
	Formula *Formula `json:"formula,omitempty"`
}

// WeightOf weighs a formula.
func WeightOf(f Formula) Weight { return Weight{f.Mass(Monoisotopic), f.Mass(Average), &f} }

// Of returns the mass of one type.
func (w *Weight) Of(t MassType) Mass {
	if t == Average {
		return w.Average
	}
	return w.Mono
}

var decimal = lazyregexp.New(`^[-+]?(\d+\.?\d*|\.\d+)$`)

const maxDaltons = 100_000

// ParseMass reads daltons, up to 100,000.
func ParseMass(text string) (Mass, bool) {
	x, err := strconv.ParseFloat(text, 64)
	return Mass(math.Round(x * 1e9)), err == nil && math.Abs(x) <= maxDaltons && decimal().MatchString(text)
}

// ParseWeight reads a formula, one mass for both types, or MONO/AVERAGE.
func ParseWeight(text string) (Weight, error) {
	parts := strings.SplitN(text, "/", 2)
	mono, isMono := ParseMass(parts[0])
	if average, ok := ParseMass(parts[len(parts)-1]); ok && isMono {
		return Weight{Mono: mono, Average: average}, nil
	}
	f, err := ParseFormula(text)
	if err != nil {
		return Weight{}, fmt.Errorf("%w, nor a mass, nor MONO/AVERAGE", err)
	}
	return WeightOf(f), nil
}

// Decimal writes the mass in daltons, with so many digits after the point.
func (m Mass) Decimal(places int) string { return strconv.FormatFloat(m.Daltons(), 'f', places, 64) }
