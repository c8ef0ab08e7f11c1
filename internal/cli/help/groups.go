package help

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// group is some flags that the help shows under one title. A flag means the same in every command, so its name decides its group.
type group struct {
	title string
	// names has spaces between the names of the flags.
	names string
	// only is the one command that has this group, or empty if any may.
	only string
}

// minGroupSize is the least number of flags that get a title. Fewer stay among the command's own.
const minGroupSize = 3

// groups are in the order of the help. A flag belongs to the first that names it.
var groups = []group{
	{only: "transfer", title: "Reading the inputs", names: `ident-run quant-run ident-columns quant-columns features-columns
		ident-time-unit quant-time-unit features-time-unit fixed-mod define-mod unimod`},
	{only: "transfer", title: "Which identifications are used", names: `unique enzyme enzyme-file missed il-equal min-length
		fdr fdr-method protein-fdr ident-ppm quant-ppm one-row-per-sequence`},
	{only: "transfer", title: "Tolerances and matching", names: `span grid-ppm grid-nsd grid-imdiff ppm nsd imdiff no-mobility
		subset subset-n seed best objective sweep score`},
	{only: "transfer", title: "Fragments", names: `fragments spectra neutral-losses min-intensity max-peaks fragments-min-intensity
		fragments-max-peaks spectra-min-intensity spectra-max-peaks fragment-ppm min-common min-delta`},
	{only: "transfer", title: "Quantities", names: "merged correct-intensity intensity-span"},
	{title: "Columns of the table", names: "peptide-column protein-column before-column last-column after-column start-column"},
	{title: "Enzymes", names: "enzyme enzyme-file mode missed miscleavage seed specificity clip-met site-probability min-probability"},
	{title: "Lengths and masses", names: "min-length max-length min-mass max-mass mass pka"},
	{title: "Modifications", names: `fixed-mod variable-mod max-mods define-mod unimod label residue known-mods modif
		replace-fixed by-counts blocking-mod channel`},
	{title: "Unique peptides", names: "unique-by il-equal index unique"},
	{title: "Scores and filters", names: "score score-charge filter"},
}

// Section is a title and the flags below it.
type Section struct {
	Title string
	Flags *pflag.FlagSet
}

// Sections returns a command's flags in groups, its own first. The flags that a topic describes are left out.
func Sections(cmd *cobra.Command) []Section {
	left := slices.DeleteFunc(visibleFlags(cmd.LocalFlags()), func(flag *pflag.Flag) bool { return isInTopic(cmd, flag) })
	var titled []Section
	for _, g := range groups {
		members := g.members(cmd, left)
		if len(members) < minGroupSize {
			continue
		}
		titled = append(titled, Section{Title: g.title, Flags: flagSet(members)})
		left = slices.DeleteFunc(left, func(flag *pflag.Flag) bool { return slices.Contains(members, flag) })
	}
	if len(left) == 0 {
		return titled
	}
	return append([]Section{{Title: "Flags", Flags: flagSet(left)}}, titled...)
}

// members returns those of the flags that are in the group, in the group's order.
func (g group) members(cmd *cobra.Command, flags []*pflag.Flag) []*pflag.Flag {
	if g.only != "" && g.only != cmd.Name() {
		return nil
	}
	var found []*pflag.Flag
	for name := range strings.FieldsSeq(g.names) {
		at := slices.IndexFunc(flags, func(flag *pflag.Flag) bool { return flag.Name == name })
		if at >= 0 {
			found = append(found, flags[at])
		}
	}
	return found
}

// visibleFlags leaves out the hidden flags, and --help, which the reader has found already.
func visibleFlags(flags *pflag.FlagSet) []*pflag.Flag {
	var found []*pflag.Flag
	flags.VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden && flag.Name != "help" {
			found = append(found, flag)
		}
	})
	return found
}

func flagSet(flags []*pflag.Flag) *pflag.FlagSet {
	set := pflag.NewFlagSet("", pflag.ContinueOnError)
	set.SortFlags = false
	for _, flag := range flags {
		set.AddFlag(flag)
	}
	return set
}
