package featurescmd

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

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

// chargeRange is the value of --charge: one charge, or the lowest and the highest.
type chargeRange struct{ lowest, highest *int }

func (r chargeRange) Set(text string) error {
	low, high, isRange := strings.Cut(text, ":")
	if !isRange {
		high = low
	}
	var lowErr, highErr error
	*r.lowest, lowErr = strconv.Atoi(strings.TrimSpace(low))
	*r.highest, highErr = strconv.Atoi(strings.TrimSpace(high))
	if lowErr != nil || highErr != nil {
		return errors.New("give one charge, or a range such as 2:4")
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
