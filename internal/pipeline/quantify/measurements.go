package quantify

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/design"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/report/quantplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// measurements are the intensity of every ion in every run, as measured.
type measurements struct {
	// ions are in order of peptidoform and charge.
	ions []ion
	runs []*run
	// proteinsAreGroups says that the proteins of an ion are one label, which is not to be split.
	proteinsAreGroups bool
	inputs            []Input
	// transfers is nil if none were tried.
	transfers *transferOverview
	// traced are the ions whose elution the report shows.
	traced []int32
}

// ion is a modified peptide at one charge.
type ion struct {
	peptidoform, sequence string
	// charge is 0 if a table gives none.
	charge int
	massMH float64
	// proteins has each distinct cell of proteins that the files give it, sorted.
	proteins []string
}

func (i ion) String() string {
	if i.charge == 0 {
		return i.peptidoform
	}
	return i.peptidoform + "/" + strconv.Itoa(i.charge)
}

func compareIons(a, b ion) int {
	return cmp.Or(strings.Compare(a.peptidoform, b.peptidoform), a.charge-b.charge, slices.Compare(a.proteins, b.proteins))
}

// status says where a value comes from, or why there is none.
type status uint8

const (
	notListed status = iota
	identified
	transferred
	identifiedNoFeature
	noCandidate
	rejected
	ambiguous
	sharedFeature
	noDonor
	notAligned
	notSought
	runFailed
	noIntensity
)

func (s status) String() string {
	return [...]string{
		notListed: "not_listed", identified: "identified", transferred: "transferred", identifiedNoFeature: "identified_no_feature",
		noCandidate: "no_candidate", rejected: "rejected", ambiguous: "ambiguous", sharedFeature: "shared_feature",
		noDonor: "no_donor", notAligned: "not_aligned", notSought: "not_identified", runFailed: "run_failed", noIntensity: "no_intensity",
	}[s]
}

// run is one LC-MS run. Each of its lists has an item for each ion. Separate lists of small types save memory in a large study.
type run struct {
	design.Run
	intensity []float64
	status    []status
	// The next three are nil for a table of ions.
	q, rtMin  []float32
	featureID []int64
	ids       runs.IDs

	// failure says why the run has no values, and declined why it has no transfers.
	failure  error
	declined error
	// identifications counts the ions that the run has identified, with a feature or not.
	identifications int
	alignment       quantplot.Alignment
	borrowed        bool
	// traces has one for each traced ion, if the run has spectra.
	traces []quantplot.Trace
}

// newRun returns a run without values. why is the status of all its ions.
func newRun(d design.Run, ions int, why status) *run {
	return &run{Run: d, intensity: quantity.Missing(ions), status: slices.Repeat([]status{why}, ions)}
}

// addDetails gives the run the lists that only features can fill.
func (r *run) addDetails() {
	r.q = slices.Repeat([]float32{float32(math.NaN())}, len(r.status))
	r.rtMin = slices.Clone(r.q)
	r.featureID = slices.Repeat([]int64{transfer.NoID}, len(r.status))
}

func (r *run) count(s status) int {
	return lists.Count(r.status, func(other status) bool { return other == s })
}

var labelName = lazyregexp.New(`(?i)\[[^]]*(TMT|iTRAQ|mTRAQ|Label:|SILAC|Dimethyl:|\+229\.16|\+304\.2|\+144\.10)[^]]*\]`)

// checkLabelFree refuses a study in which many ions carry a label. A few may be spiked-in standards.
func checkLabelFree(ions []ion) error {
	sample := lists.Thin(ions, 1000)
	labelled := slices.DeleteFunc(slices.Clone(sample), func(i ion) bool { return !labelName().MatchString(i.peptidoform) })
	if 4*len(labelled) <= len(sample) {
		return nil
	}
	return fmt.Errorf("this is a labelled experiment: %.0f%% of the ions carry a label, as %s does. Several samples then share each run, "+
		"so an ion's intensity is not that of one sample; only label-free studies can be quantified",
		100*float64(len(labelled))/float64(len(sample)), labelled[0])
}
