package settings

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/textvalue"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// key ties the name of a setting to its field. The names and the text of the values are part of the
// folder's stored format: a key may be added, but none may be removed or change its meaning.
type key struct {
	name  string
	value textvalue.Value
	// fallback is the key for both runs, whose value this one takes if it has none of its own.
	fallback string
	// overruledBy lists the keys that take this one's place when they are given at a higher level.
	overruledBy []string
	// reading keys have had their effect once the files are read, so they cannot change a saved analysis.
	reading bool
	// local keys are saved, but are never taken from a folder. A folder may be anybody's, so it names no program to run.
	local bool
}

// keys binds every key to its field of s. Where two keys set one field, the later one wins.
func (s *Settings) keys() []key {
	byStudy := []string{"runs"}
	bySingleRun := []string{"features"}
	return slices.Concat(
		[]key{
			{name: "ident", value: fileList{first: &s.Ident.File, more: &s.MoreIdent}, reading: true},
			{name: "quant", value: text(&s.Quant.File), reading: true, overruledBy: byStudy},
			{name: "features", value: text(&s.Features.File), reading: true, overruledBy: byStudy},
			{name: "runs", value: text(&s.RunsFile), reading: true, overruledBy: bySingleRun},
			{name: "within-groups", value: boolean(&s.WithinGroups), reading: true, overruledBy: bySingleRun},
			{name: "fasta", value: (*textvalue.Files)(&s.DatabaseFiles), reading: true},
			{name: "aligned", value: boolean(&s.Aligned), reading: true},
			{name: "ident-run", value: (*textvalue.Strings)(&s.IdentRuns), reading: true},
			{name: "quant-run", value: text(&s.QuantRun), reading: true, overruledBy: byStudy},
			{name: "fixed-mod", value: (*textvalue.Strings)(&s.Mods.Fixed), reading: true},
			{name: "define-mod", value: (*textvalue.Strings)(&s.Mods.Definitions), reading: true},
			{name: "one-row-per-sequence", value: boolean(&s.OneRowPerSequence)},

			{name: "span", value: &axis{values: &s.Spans, text: defaultSpans}},
			{name: "intensity-span", value: (*textvalue.Share)(&s.IntensitySpan)},
			{name: "correct-intensity", value: boolean(&s.CorrectIntensity)},

			{name: "grid-ppm", value: &axis{values: &s.Grid.PPM, text: defaultPPM}},
			{name: "grid-nsd", value: &axis{values: &s.Grid.NSD, text: defaultNSD}},
			{name: "grid-imdiff", value: &axis{values: &s.Grid.IMDiff, text: defaultIMDiff}},
			{name: "ppm", value: &axis{values: &s.Grid.PPM}, overruledBy: []string{"grid-ppm"}},
			{name: "nsd", value: &axis{values: &s.Grid.NSD}, overruledBy: []string{"grid-nsd"}},
			{name: "imdiff", value: &axis{values: &s.Grid.IMDiff}, overruledBy: []string{"grid-imdiff"}},
			{name: "no-mobility", value: boolean(&s.IgnoreMobility)},
			{name: "subset", value: (*textvalue.Share)(&s.SubsetShare), overruledBy: []string{"subset-n"}},
			{name: "subset-n", value: (*textvalue.Count)(&s.SubsetSize), overruledBy: []string{"subset"}},
			{name: "seed", value: (*textvalue.Uint64)(&s.Seed)},
			{name: "best", value: textvalue.NewChoice(&s.Best, transfer.Criteria()...), overruledBy: []string{"objective"}},
			{name: "objective", value: text(&s.ObjectiveName), overruledBy: []string{"best"}},
			{name: "sweep", value: (*textvalue.Strings)(&s.SweepAxes)},

			{name: "fragments", value: text(&s.Fragments.FragmentsFile), reading: true},
			{name: "spectra", value: text(&s.Fragments.SpectraFile), reading: true, overruledBy: byStudy},
			{name: "neutral-losses", value: boolean(&s.Fragments.NeutralLosses), reading: true},
			{name: "fragment-ppm", value: (*textvalue.Amount)(&s.Fragments.PPM)},
			{name: "min-common", value: (*threshold)(&s.Fragments.MinCommon)},
			{name: "min-delta", value: (*threshold)(&s.Fragments.MinDelta)},

			{name: "max-q", value: LimitValue{Limit: &s.MaxQ, Most: 1}},
			{name: "score", value: text(&s.ScorerName)},
			{name: "merged", value: textvalue.NewChoice(&s.AnchorSource, transfer.Rescue, transfer.Copy, transfer.Transfer)},
			{name: "no-report", value: boolean(&s.NoReport), local: true},

			// These say where modifications, enzymes and plugins are found. Only what was found has a field.
			{name: "unimod", value: new(textvalue.Files), reading: true},
			{name: "enzyme-file", value: new(textvalue.Files)},
			{name: "plugin", value: new(textvalue.Strings), local: true},
			{name: "plugin-dir", value: new(textvalue.String), local: true},
			{name: "plugin-option", value: new(textvalue.Strings), local: true},
		},
		s.Ident.keys("ident-"),
		s.Quant.keys("quant-"),
		s.Features.keys("features-"),
		// A key for both runs is bound to the ident run's field, and reaches the quant run's as a fallback.
		s.Ident.sharedKeys(),
		s.Ident.ownKeys("ident-"),
		s.Quant.ownKeys("quant-"),
		peakKeys("", &s.Fragments.IdentPeaks),
		peakKeys("fragments-", &s.Fragments.IdentPeaks),
		peakKeys("spectra-", &s.Fragments.QuantPeaks),
	)
}

func text(field *string) textvalue.Value  { return (*textvalue.String)(field) }
func boolean(field *bool) textvalue.Value { return (*textvalue.Bool)(field) }

func (t *Table) keys(prefix string) []key {
	unit := textvalue.NewChoice(&t.Unit, dialect.AutoUnit, dialect.Minutes, dialect.Seconds)
	return []key{
		{name: prefix + "columns", value: &t.Columns, reading: true},
		{name: prefix + "time-unit", value: unit, reading: true},
	}
}

// sharedKeys are the filters that can be set for both runs at once.
func (r *Run) sharedKeys() []key {
	method := textvalue.NewChoice(&r.Method, transfer.BH, transfer.Bonferroni, transfer.QValue)
	method.Aliases = map[string]transfer.Method{"qval": transfer.QValue}
	return []key{
		{name: "unique", value: textvalue.NewChoice(&r.Unique, transfer.InDatabase, transfer.InTable, transfer.Nowhere)},
		{name: "enzyme", value: text(&r.EnzymeName), reading: true},
		{name: "missed", value: (*textvalue.Count)(&r.Missed), reading: true},
		{name: "il-equal", value: boolean(&r.ILEqual), reading: true},
		{name: "min-length", value: countOrOff{(*textvalue.Count)(&r.MinLength)}},
		{name: "fdr", value: LimitValue{Limit: &r.FDR, Most: 1}},
		{name: "fdr-method", value: method},
		{name: "protein-fdr", value: LimitValue{Limit: &r.ProteinFDR, Most: 1}},
	}
}

// ownKeys are the filters of one run. The mass error has no key for both runs, since "ppm" is the window's tolerance.
func (r *Run) ownKeys(prefix string) []key {
	keys := []key{{name: prefix + "ppm", value: LimitValue{Limit: &r.PPM, Most: 1e6}}}
	for _, shared := range r.sharedKeys() {
		keys = append(keys, key{
			name:        prefix + shared.name,
			value:       shared.value,
			fallback:    shared.name,
			overruledBy: []string{shared.name},
			reading:     shared.reading,
		})
	}
	return keys
}

func peakKeys(prefix string, filter *fragment.PeakFilter) []key {
	return []key{
		{name: prefix + "min-intensity", value: (*textvalue.Amount)(&filter.MinIntensity), fallback: "min-intensity"},
		{name: prefix + "max-peaks", value: countOrOff{(*textvalue.Count)(&filter.MaxPeaks)}, fallback: "max-peaks"},
	}
}

// keysByName is for looking up how a key behaves. Its values are bound to settings that nothing reads.
var keysByName = new(Settings).namedKeys()

func (s *Settings) namedKeys() map[string]key {
	byName := map[string]key{}
	for _, k := range s.keys() {
		byName[k.name] = k
	}
	return byName
}

// Keys lists the names of all settings, sorted.
func Keys() []string { return slices.Sorted(maps.Keys(keysByName)) }

// Values returns, by key, a value that reads text into its field of s.
func (s *Settings) Values() map[string]textvalue.Value {
	values := map[string]textvalue.Value{}
	for _, k := range s.keys() {
		values[k.name] = k.value
	}
	return values
}

// Decode returns the defaults, changed by the options. Keys that it does not know are left out.
// The result's Given has each value in its usual spelling.
func Decode(options Options) (Settings, error) {
	s := Defaults()
	s.Given = Options{}
	for _, k := range s.keys() {
		texts := options[k.name]
		if len(texts) == 0 {
			texts = options[k.fallback]
		}
		for _, text := range texts {
			if err := k.value.Set(text); err != nil {
				return s, fmt.Errorf(`invalid argument %q for "--%s" flag: %w`, text, k.name, err)
			}
		}
		if options.Has(k.name) {
			s.Given[k.name] = textvalue.Texts(k.value)
		}
	}
	s.MayWidenSpan = !options.Has("span")
	s.DeriveMobilityAxis = !options.Has("imdiff") && !options.Has("grid-imdiff")
	s.Ident.complete("ident-", options, s.DatabaseFiles)
	s.Quant.complete("quant-", options, s.DatabaseFiles)
	return s, nil
}

// complete sets the fields that depend on which keys were given.
func (r *Run) complete(prefix string, options Options, databaseFiles []string) {
	if r.Unique == "" && len(databaseFiles) > 0 {
		r.Unique = transfer.InDatabase
	}
	r.Explicit = ExplicitFilters{
		MinLength:  options.Has("min-length") || options.Has(prefix+"min-length"),
		PPM:        options.Has(prefix + "ppm"),
		ProteinFDR: options.Has("protein-fdr") || options.Has(prefix+"protein-fdr"),
	}
}
