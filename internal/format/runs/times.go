package runs

import (
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
)

const (
	// longestGradient tells units apart: few gradients are longer than this in minutes, and fewer shorter in seconds.
	longestGradient = 400
	// widestPeak does so too: peaks are on average narrower than this in minutes, and wider in seconds.
	widestPeak = 2
)

// clock gathers what the rows show of the unit of their times.
type clock struct {
	latest float64
	// widths is the sum of those of the peaks.
	widths float64
	peaks  int
}

// time is in the table's own unit; see perMinute. A table without apexes has the middle of the peak.
func (r *rows) time() float64 {
	start, end := r.Number(dialect.PeakStart), r.Number(dialect.PeakEnd)
	if end > start {
		r.widths += end - start
		r.peaks++
	}
	t := r.Number(dialect.Time)
	if math.IsNaN(t) {
		t = r.Number(dialect.ScanTime)
	}
	if !r.Has(dialect.Time, dialect.ScanTime) {
		t = (start + end) / 2
	}
	if t > r.latest {
		r.latest = t
	}
	return t
}

// mzTabUnits has how many of a unit make a minute, by its accession and by its name. Seconds follow the milliseconds that hold their name.
var mzTabUnits = []struct {
	accession, name string
	perMinute       float64
}{{"uo:0000031", "minute", 1}, {"uo:0000028", "millisecond", 60_000}, {"uo:0000010", "second", 60}, {"uo:0000032", "hour", 1.0 / 60}}

// declaredUnit returns how many of the unit that an mzTab file declares for its times make a minute, or 0.
func declaredUnit(metadata map[string]string) (perMinute float64) {
	for line := range strings.Lines(strings.ToLower(metadata["colunit-psm"])) {
		column, parameter, _ := strings.Cut(line, "=")
		for _, unit := range mzTabUnits {
			isNamed := strings.Contains(parameter, unit.accession) || strings.Contains(parameter, unit.name)
			if strings.TrimSpace(column) == "retention_time" && isNamed {
				return unit.perMinute
			}
		}
	}
	return 0
}

// perMinute returns how many of the table's units make a minute, once all rows are read.
func (r *rows) perMinute() (n float64, notes []string) {
	unit := r.Dialect.Unit
	if unit == dialect.AutoUnit {
		if declared := declaredUnit(r.Metadata); declared > 0 {
			return declared, nil
		}
		unit = r.guessUnit()
		// A feature finder's times are nearly always minutes, which needs no remark.
		if r.latest > 0 && (unit == dialect.Seconds || r.Dialect.Kind == dialect.Identifications) {
			notes = append(notes, fmt.Sprintf("%s: the times reach %.4g, and are taken to be in %s", r.File(), r.latest, unit))
		}
	}
	if unit == dialect.Seconds {
		return 60, notes
	}
	return 1, notes
}

func (r *rows) guessUnit() dialect.TimeUnit {
	isSeconds := r.latest > longestGradient
	if r.peaks > 0 {
		isSeconds = r.widths/float64(r.peaks) > widestPeak
	}
	if isSeconds && !isMaxQuantsMzTab(r.Metadata) {
		return dialect.Seconds
	}
	return dialect.Minutes
}

func isMaxQuantsMzTab(metadata map[string]string) bool {
	return strings.Contains(metadata["software[1]"], "MaxQuant")
}
