// Package sdk is all that a pepfleet plugin imports. A plugin is a program that
// calls [Serve] with an [Enzyme], a [PeptideScorer] or a [MatchScorer]. Each is
// one function on one item; the SDK does the batching, options and versions.
// A plugin that must see more, or that holds a model, calls [ServeExtended].
//
// Functions are never called concurrently: pepfleet starts more processes for
// more cores, and Serve limits each process to one core. They must give the same
// answer whenever they are asked, since a task may run twice and on any machine.
// A function that cannot go on should panic. pepfleet then restarts the plugin,
// and shows the end of its stderr if that does not help. The functions of an
// [Extended] plugin can also return an error, which fails the job with its message.
package sdk

import "flag"

// Released plugins may write the structs of this file without keys, so these can gain no field. Extended is the place for new ones.

// Plugin describes a plugin. It needs a Name, a Version and at least one function.
type Plugin struct {
	// Name is what users type: a letter, then letters, digits, "-" and "_".
	Name string
	// Version must change whenever an answer does. A job goes only to workers with the same one.
	Version string
	// Summary is one line, for lists and summaries.
	Summary string

	// Options are set from --plugin-option before any function is called. They
	// travel with the job, so they should hold values, not names of files.
	Options *flag.FlagSet
	// Init, if set, runs once the options are set. Its error is shown to the user.
	Init func() error

	Enzyme Enzyme
	// PeptideScorer gives the Columns, whose names are lower-case letters, digits and "_".
	PeptideScorer PeptideScorer
	Columns       []string
	MatchScorer   MatchScorer

	// Trace, if set, is called before each batch of a job that is being traced, with
	// the W3C traceparent under which the plugin can export spans of its own. It must
	// have sent them when done returns, since a plugin is ended without notice. The
	// batch itself appears in the trace without this.
	Trace func(traceparent string) (done func())
}

// Enzyme says where a protein is cut.
type Enzyme interface {
	// Cut returns ascending positions from 1 to len(sequence)-1. Position i cuts
	// between sequence[:i] and sequence[i:]. The sequence is in capital letters,
	// and may hold any of the 26.
	Cut(sequence string) []int
}

// EnzymeFunc makes a function an Enzyme.
type EnzymeFunc func(sequence string) []int

// Cut calls f.
func (f EnzymeFunc) Cut(sequence string) []int { return f(sequence) }

// Peptide is a row of a digest.
type Peptide struct {
	// Sequence is in capital letters, and may hold any of the 26.
	Sequence string
	// Before and After are its neighbours in the protein, or '-' at an end.
	Before, After byte
	// Missed counts the sites inside it.
	Missed int
}

// PeptideScorer adds numeric columns to a digest.
type PeptideScorer interface {
	// ScorePeptide returns a finite number for each column, or nil to leave them all empty.
	ScorePeptide(Peptide) []float64
}

// PeptideScorerFunc makes a function a PeptideScorer.
type PeptideScorerFunc func(Peptide) []float64

// ScorePeptide calls f.
func (f PeptideScorerFunc) ScorePeptide(p Peptide) []float64 { return f(p) }

// Match is a peptide and a feature within its window. Errors are the feature's
// value less the expected one.
type Match struct {
	MassErrorPPM float64
	TimeErrorMin float64
	// TimeErrorSD is in standard deviations of the retention-time model.
	TimeErrorSD float64
	// MobilityError is 0 unless HasMobility.
	MobilityError float64
	HasMobility   bool

	PeptideIntensity, FeatureIntensity float64
}

// MatchScorer judges the candidates of a transfer. Of those that it accepts for
// a peptide, the highest score wins; equal ones stay ambiguous.
type MatchScorer interface {
	// ScoreMatch returns a finite score, or false to reject the match.
	ScoreMatch(Match) (score float64, accept bool)
}

// MatchScorerFunc makes a function a MatchScorer.
type MatchScorerFunc func(Match) (score float64, accept bool)

// ScoreMatch calls f.
func (f MatchScorerFunc) ScoreMatch(m Match) (score float64, accept bool) { return f(m) }
