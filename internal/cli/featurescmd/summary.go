package featurescmd

import (
	"fmt"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// reportRun says what was found in a run, and with which tolerance and width.
func reportRun(term *terminal.Terminal, name string, a features.Answer, settings spectrum.Settings) {
	note := fmt.Sprintf("%s: %s in %s; %s", name, report.Counted(len(a.Features), "feature"), report.Counted(a.Scans, "MS1 scan"),
		describeCalibration(a.Calibration, settings))
	term.Report(note, summary.Counts{"runs": 1, "features": int64(len(a.Features)), "ms1_scans": int64(a.Scans)})
	if traits := traitsOf(a); traits != nil {
		term.Notef("  %s", strings.Join(traits, "; "))
	}
	if len(a.Features) == 0 {
		term.Warn(name + ": no features were found; one needs two resolved isotopes that elute together over three scans or more")
	}
}

func describeCalibration(c spectrum.Calibration, settings spectrum.Settings) string {
	tolerance := fmt.Sprintf("tolerance %g ppm", c.TolPPM)
	switch {
	case settings.TolPPM > 0:
		tolerance += " (given)"
	case !c.TolMeasured:
		tolerance += " (assumed)"
	}
	width := fmt.Sprintf("peak width %.1f s", 60*c.WidthMin)
	if !c.WidthMeasured {
		width += " (assumed)"
	}
	return tolerance + ", " + width
}

// traitsOf lists what was special about a run.
func traitsOf(a features.Answer) (traits []string) {
	if a.Profiles > 0 {
		traits = append(traits, "centroided "+report.Counted(a.Profiles, "profile scan"))
	}
	if a.Info.LockMass > 0 {
		traits = append(traits, "left out "+report.Counted(a.Info.LockMass, "scan")+" of the lock mass or of other functions")
	}
	if a.Info.Negative > 0 && a.Info.Negative < a.Info.MS1Spectra {
		traits = append(traits, "both polarities")
	}
	if len(a.Info.FAIMS) > 0 {
		traits = append(traits, "FAIMS at "+voltages(a.Info.FAIMS, ", ")+" V")
	}
	if a.Info.HasMobility {
		traits = append(traits, "ion mobility")
	}
	if a.ReadHere {
		traits = append(traits, "read here, since its worker's --storage does not have the file")
	}
	return traits
}
