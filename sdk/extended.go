package sdk

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Extended is a plugin that must see more than a sequence, or that holds a model. Its Plugin has the name, the
// version, the options and the columns. Each function here takes the place of the simple one of its kind.
//
// An error from a function fails the job, and is shown to the user with the plugin's name.
// Later releases may add fields to the structs of this file, so write them with keys.
type Extended struct {
	Plugin

	// Wants says which fields of a Protein and of a Precursor are filled.
	Wants Wants

	// CutProtein is an enzyme. It returns the sites in ascending order.
	CutProtein func(*Call, Protein) ([]Site, error)
	// Scars lists the modifications that sites may name, as --fixed-mod takes them: "Amidated", "UNIMOD:2" or "-0.984".
	Scars []string

	// ScorePeptides is a peptide scorer. It returns a row for each precursor, with a value
	// for each of the Columns. A nil row leaves them all empty. No two precursors are the same.
	ScorePeptides func(*Call, []Precursor) ([][]Value, error)
	// TextColumns names those of the Columns that hold text. The others hold numbers.
	TextColumns []string

	// ScoreMatches is a match scorer. It returns a number for each pair, or the zero Value to reject it.
	ScoreMatches func(*Call, []Pair) ([]Value, error)

	// ScoreGrid is the objective of a grid search. It returns a number for each cell, of
	// which the highest wins, or the zero Value to rule the cell out.
	ScoreGrid func(*Call, Grid) ([]Value, error)

	// Load does the slow part of the start, such as reading a model. It runs after Init, and only in a process that will get work.
	Load func() error
	// LoadTime is how long Load may take, if the usual timeout is too short.
	LoadTime time.Duration
	// BestBatch is the number of items at which the plugin is fastest, and LargestBatch the most that it can take.
	// Without them, pepfleet sizes batches by the time that they take.
	BestBatch, LargestBatch int
	// Processes is the most processes that one worker should run, each of which may then use every core.
	// Without it, there may be a process for each slot.
	Processes int
	// Digits, from 1 to 15, has every score and probability rounded to so many digits after
	// the point. Set it if the last digits depend on the batch or on the machine.
	Digits int

	_ struct{}
}

// Call is one batch of work.
type Call struct{ warnings []string }

// maxWarnings keeps a plugin that warns of every item from filling its answer with warnings.
const maxWarnings = 10

// Warnf shows the user a warning, once however often it is given. The job goes on.
func (c *Call) Warnf(format string, args ...any) {
	warning := strings.ToValidUTF8(fmt.Sprintf(format, args...), "?")
	warning = fmt.Sprintf("%.500s", warning)
	if len(c.warnings) < maxWarnings && !slices.Contains(c.warnings, warning) {
		c.warnings = append(c.warnings, warning)
	}
}

// Protein is what an enzyme cuts. A stop sign divides a protein into chains, each of which is cut on its own.
// It has only the Sequence unless the plugin Wants the Protein.
type Protein struct {
	// Name is the first word of the header, and Description the rest.
	// Accession is the middle of "sp|P12345|NAME", or else the name.
	Name, Accession, Description string
	// Sequence is the chain, in capital letters. Offset counts the letters of the protein before it.
	Sequence string
	Offset   int
	// Modifications are those that --known-mods gives the chain, in order of position.
	Modifications []Modification

	_ struct{}
}

// Modification is one that a protein is known to carry.
type Modification struct {
	// Position 1 is Sequence[0]. Position 0 is the protein's N-terminus, and len(Sequence)+1 its C-terminus.
	Position int
	Name     string
	// Mass is monoisotopic, in Da.
	Mass float64
	// Variable says that only some copies of the protein carry it.
	Variable bool

	_ struct{}
}

// Site is a bond that an enzyme may cut.
type Site struct {
	// Position is from 1 to len(Sequence)-1, and lies between Sequence[:Position] and Sequence[Position:].
	Position int
	// Probability is the chance of the cut, at most 1. It must be given: a bond with 0 is no site.
	Probability float64
	// NScar is the modification of the new N-terminus, and CScar that of the new C-terminus. Each is empty or one of the Scars.
	// A scar is a fixed modification of the peptides that end at this site. If two enzymes scar one end, the first one's stays.
	// A scar on an end that has another fixed modification is an error.
	NScar, CScar string

	_ struct{}
}

// Wants says what a plugin must know beside a sequence. Ask for no more than is needed: peptides that differ
// only in the rest are scored once, and an enzyme that wants the protein cannot be used where that is unknown.
type Wants struct {
	// Protein is for an enzyme, and the others are for a peptide scorer.
	Protein                     bool
	Peptidoform, Charge, Missed bool
	// Flank is the number of residues on each side, up to 1000.
	Flank int

	_ struct{}
}

// Precursor is a peptide to be scored. Apart from the Sequence, it has only what the scorer Wants.
type Precursor struct {
	// Sequence is in capital letters, and may hold any of the 26.
	Sequence string
	// Peptidoform is the modified form in ProForma, without the charge.
	Peptidoform string
	Charge      int
	// Missed counts the sites inside it.
	Missed int
	// Before and After are the flanking residues, in the order of the protein.
	// They are shorter near its ends, and empty if the protein is not known.
	Before, After string

	_ struct{}
}

// Value is a number or a text. The zero Value is a missing one.
type Value struct {
	number   float64
	text     string
	isNumber bool
}

// Number returns a value for a number, which must be finite.
func Number(x float64) Value { return Value{number: x, isNumber: true} }

// Text returns a value for one line of text. Empty text is a missing value.
func Text(text string) Value { return Value{text: text} }

// Pair is a peptide, a feature within its window, and the errors between them.
//
// Some pairs are those of decoys, which measure the error rate. Their features' masses are shifted
// back to that of the peptide, so that a scorer cannot tell them from the others.
type Pair struct {
	Match
	Peptide PairPeptide
	Feature Feature

	_ struct{}
}

// PairPeptide is an identified peptide, as it is expected in the feature's run.
type PairPeptide struct {
	// Peptidoform is the modified form in ProForma, without the charge.
	Sequence, Peptidoform, Protein string
	// Charge is 0 if it is unknown.
	Charge int
	// Mass is neutral and monoisotopic. Mobility is NaN if it is unknown.
	Mass, TimeMin, Mobility float64

	_ struct{}
}

// Feature is a signal of the run that is being quantified. Its fields are as those of a PairPeptide.
type Feature struct {
	Charge                  int
	Mass, TimeMin, Mobility float64

	_ struct{}
}

// Grid is the table of a whole grid search, with the columns that the command writes.
type Grid struct {
	// Command is "compare" or "transfer".
	Command string
	Cells   int
	// Numbers and Texts have the columns by name, each with a value for every cell. A missing number is NaN.
	Numbers map[string][]float64
	Texts   map[string][]string

	_ struct{}
}
