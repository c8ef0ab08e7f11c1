package featurescmd

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// tolerance is the value of --ppm. It is 0 for "auto".
type tolerance float64

func (t *tolerance) Set(text string) error {
	if strings.EqualFold(text, "auto") {
		*t = 0
		return nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || value == 0 {
		return errors.New("give auto, or a number above 0")
	}
	settings := spectrum.DefaultSettings()
	settings.TolPPM = value
	*t = tolerance(value)
	return settings.Validate()
}

func (t *tolerance) String() string {
	if *t == 0 {
		return "auto"
	}
	return strconv.FormatFloat(float64(*t), 'g', -1, 64)
}

func (*tolerance) Type() string { return "auto|PPM" }

// chargeRange is the value of --charge: charges without a gap, of which it keeps the lowest and the highest.
type chargeRange struct{ lowest, highest *int }

func (r chargeRange) Set(text string) error {
	var charges flagvalue.Charges
	if err := charges.Set(text); err != nil {
		return err
	}
	slices.Sort(charges)
	charges = slices.Compact(charges)
	*r.lowest, *r.highest = charges[0], charges[len(charges)-1]
	if len(charges) != *r.highest-*r.lowest+1 {
		return errors.New("features are found for a range of charges, so the list must have no gap")
	}
	return spectrum.Settings{MinCharge: *r.lowest, MaxCharge: *r.highest}.Validate()
}

func (r chargeRange) String() string {
	if r.lowest == nil {
		return ""
	}
	return fmt.Sprintf("%d:%d", *r.lowest, *r.highest)
}

func (chargeRange) Type() string { return "LOW:HIGH" }
