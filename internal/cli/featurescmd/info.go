package featurescmd

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/featurelist"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/scanstore"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// infoRow is a row of --info.
type infoRow struct {
	run string
	scanstore.Info
}

var infoFields = []table.Field[infoRow]{
	table.Text("run", func(r infoRow) string { return r.run }),
	table.Number("spectra", func(r infoRow) int { return r.Spectra }),
	table.Number("ms1_spectra", func(r infoRow) int { return r.MS1Spectra }),
	table.Number("ms1_peaks", func(r infoRow) int64 { return r.Peaks }),
	table.Number("ms1_intensity", func(r infoRow) float64 { return r.Intensity }),
	table.Number("first_rt", func(r infoRow) float64 { return r.FirstMin }),
	table.Number("last_rt", func(r infoRow) float64 { return r.LastMin }),
	table.Text("mode", func(r infoRow) string { return either("centroid", r.Centroid, "profile", r.Profile) }),
	table.Text("polarity", func(r infoRow) string {
		return either(featurelist.Polarity(false), r.MS1Spectra-r.Negative, featurelist.Polarity(true), r.Negative)
	}),
	table.Text("faims", func(r infoRow) string { return voltages(r.FAIMS, ";") }),
	table.Text("mobility", func(r infoRow) string { return strconv.FormatBool(r.HasMobility) }),
	table.Number("lock_mass_spectra", func(r infoRow) int { return r.LockMass }),
}

// infoWriter returns the function that writes the row of each run.
func infoWriter(out io.Writer, separator byte, names []string, counter *summary.Collector) func(int, features.Answer) error {
	rows := table.NewWriter(out, separator, infoFields)
	return func(run int, answer features.Answer) error {
		counter.Count(summary.Counts{"runs": 1, "spectra": int64(answer.Info.Spectra), "ms1_spectra": int64(answer.Info.MS1Spectra)})
		return rows.Write(slices.Values([]infoRow{{names[run], answer.Info}}))
	}
}

// either returns the words that some spectra have.
func either(word string, spectra int, otherWord string, otherSpectra int) string {
	var words []string
	if spectra > 0 {
		words = append(words, word)
	}
	if otherSpectra > 0 {
		words = append(words, otherWord)
	}
	return strings.Join(words, ";")
}

func voltages(all []float64, separator string) string {
	return strings.Join(lists.Map(all, func(volts float64) string { return strconv.FormatFloat(volts, 'g', -1, 64) }), separator)
}
