package mzml

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// These are the accessions of the PSI-MS vocabulary that describe a spectrum. Those of arrays are in array.go.
const (
	termLevel           = "MS:1000511"
	termMS1             = "MS:1000579"
	termCentroid        = "MS:1000127"
	termProfile         = "MS:1000128"
	termNegative        = "MS:1000129"
	termTime            = "MS:1000016"
	termFAIMS           = "MS:1001581"
	termInverseMobility = "MS:1002815"
	termDriftTime       = "MS:1002476"
	termCalibration     = "MS:1000928"
)

// term is a cvParam. Its bytes are the scanner's, unless it was cloned.
type term struct {
	accession, name, value, unit, unitName []byte
}

func parseTerm(t tag) (parsed term) {
	for name, value, rest := cutAttribute(t.rest); name != nil; name, value, rest = cutAttribute(rest) {
		switch string(name) {
		case "accession":
			parsed.accession = value
		case "name":
			parsed.name = value
		case "value":
			parsed.value = value
		case "unitAccession":
			parsed.unit = value
		case "unitName":
			parsed.unitName = value
		}
	}
	return parsed
}

const (
	// maxGroupBytes bounds the memory of all parameter groups, and maxGroupTerms the work that one reference causes.
	maxGroupBytes = 16 << 20
	maxGroupTerms = 1000
)

var errLargeGroups = fmt.Errorf("the groups are over %d MB, or one has over %d terms, which is the limit", maxGroupBytes>>20, maxGroupTerms)

// readGroup keeps the terms of a referenceableParamGroup.
func (r *Reader) readGroup(start tag) error {
	const overhead = 128
	id := string(start.attribute("id"))
	r.groupBytes += len(id) + overhead
	var terms []term
	for ended := start.isEmpty(); !ended; {
		t, err := r.tags.next()
		if err != nil {
			return err
		}
		ended = t.closing && string(t.name) == "referenceableParamGroup"
		if !t.closing && string(t.name) == "cvParam" {
			t.rest = bytes.Clone(t.rest)
			terms = append(terms, parseTerm(t))
			r.groupBytes += len(t.rest) + overhead
		}
		if r.groupBytes > maxGroupBytes || len(terms) > maxGroupTerms {
			return errLargeGroups
		}
	}
	r.groups[id] = terms
	if r.groupBytes > maxGroupBytes {
		return errLargeGroups
	}
	return nil
}

// number reads a finite number. what names it in the error.
func number(value []byte, what string) (float64, error) {
	x, err := strconv.ParseFloat(string(bytes.TrimSpace(value)), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("its %s, %.40q, is not a number", what, value)
	}
	return x, nil
}

// count reads a whole number that is not negative.
func count(value []byte, what string) (int, error) {
	n, err := strconv.Atoi(string(bytes.TrimSpace(value)))
	if errors.Is(err, strconv.ErrRange) && n > 0 {
		return n, nil
	}
	if err != nil || n < 0 {
		return 0, fmt.Errorf("its %s, %.40q, is not a count", what, value)
	}
	return n, nil
}

// minutes reads a scan's time. A time without a unit is refused, since a guess could be wrong by a factor of 60.
func (t term) minutes() (float64, error) {
	value, err := number(t.value, "time")
	if err != nil {
		return 0, err
	}
	unit := string(t.unit)
	if unit == "" {
		unit = strings.TrimSuffix(strings.ToLower(string(t.unitName)), "s")
	}
	switch unit {
	case "UO:0000031", "MS:1000038", "minute":
		return value, nil
	case "UO:0000010", "MS:1000039", "second":
		return value / 60, nil
	case "UO:0000028", "millisecond":
		return value / 60_000, nil
	case "UO:0000032", "hour":
		return value * 60, nil
	case "":
		return 0, errors.New("its time has no unit; convert the file again with " + msconvert)
	}
	return 0, fmt.Errorf("its time is in an unknown unit, %.40q", unit)
}

// watersFunction returns N from an id such as "function=N process=0 scan=7", and 0 from any other.
func watersFunction(id string) int {
	for field := range strings.FieldsSeq(id) {
		if value, found := strings.CutPrefix(field, "function="); found {
			function, _ := strconv.Atoi(value)
			return function
		}
	}
	return 0
}
