// Package transferflags gives a command flags for the settings of a transfer. The commands transfer, plot and master share it.
// A flag has the name of its setting's key, and is bound to that key's field.
package transferflags

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// FixedModHelp says what --fixed-mod means for a search engine's report.
const FixedModHelp = "a fixed `MOD[@SITES]` that the search engine's report omits, as in Carbamidomethyl@C; repeatable"

// help has the help of each flag that is shown.
var help = map[string]string{
	"ident":         "transfer the identifications in `FILE`: those of one run, of several, or a master; repeatable",
	"quant":         "`FILE` with the identifications of the run to quantify",
	"features":      "`FILE` with the features of the run to quantify, or its spectra in mzML or mzXML",
	"runs":          "transfer into every run of this `TABLE`",
	"within-groups": "give a run only the peptides that a run of its group identified",
	"fasta":         "keep only peptides that are unique in this FASTA `FILE` or index; repeatable",
	"aligned":       "both lists are on one time scale already, so no --quant is needed",
	"ident-run":     "take only the run `NAME` of --ident; repeatable",
	"quant-run":     "`NAME` of the run to quantify, where its files hold several",

	"ident-columns":      "name the columns of identifications in an unknown format, as in mass=MW,rt=Time",
	"quant-columns":      "name the columns of --quant if its format is unknown, as in mass=MW,rt=Time",
	"features-columns":   "name the columns of --features if its format is unknown, as in mass=MW,rt=Time",
	"ident-time-unit":    "the unit of time in the identifications",
	"quant-time-unit":    "the unit of time in --quant",
	"features-time-unit": "the unit of time in --features",

	"unique":               "where a sequence must be unique (default: database with --fasta, or else table)",
	"enzyme":               "`NAME` of the enzyme that digests the database",
	"missed":               "allow N missed cleavages when --fasta is digested",
	"il-equal":             "treat I and L as the same residue when --fasta is digested",
	"min-length":           "keep peptides of at least N residues",
	"fdr":                  "keep peptides with an adjusted p-value, or a report's q-value, of at most this",
	"fdr-method":           "how p-values are adjusted",
	"protein-fdr":          "keep peptides whose protein has an FDR below this",
	"ident-ppm":            "keep the peptides of --ident whose mass error is below this",
	"quant-ppm":            "keep the peptides of --quant whose mass error is below this",
	"one-row-per-sequence": "keep only each sequence's first row, before p-values are computed",

	"span":        "the share of anchors that each part of the time alignment rests on; of several, the best is used",
	"grid-ppm":    "the `AXIS` of mass tolerances to try, in ppm",
	"grid-nsd":    "the `AXIS` of time tolerances to try, in standard deviations of the model",
	"grid-imdiff": "the `AXIS` of mobility tolerances to try",
	"ppm":         "fix the mass tolerance at `X`",
	"nsd":         "fix the time tolerance at `X`",
	"imdiff":      "fix the mobility tolerance at `X`",
	"no-mobility": "ignore ion mobility",
	"subset":      "search the grid on this random `SHARE` of the peptides",
	"subset-n":    "search the grid on N random peptides",
	"seed":        "the random seed `N` for --subset and --subset-n",
	"best":        "how the best tolerances are chosen",
	"objective":   pluginflags.ObjectiveHelp,
	"sweep":       pluginflags.SweepHelp,
	"max-q":       "accept the matches up to this q-value, instead of those within the tolerances",
	"score":       "reject and rank the matches with the plugin `NAME`",

	"fragments":               "final-fragment `FILE` of the ident run",
	"spectra":                 "Spectrum.xml `FILE` of the run to quantify",
	"neutral-losses":          "also use the fragments that have lost water or ammonia",
	"min-intensity":           "remove the peaks of fragments and spectra up to this intensity",
	"max-peaks":               "keep at most N of the highest peaks of each run's fragments or spectra",
	"fragments-min-intensity": "remove the peaks of the fragments up to this intensity",
	"fragments-max-peaks":     "keep at most N of the highest peaks among the fragments of all peptides",
	"spectra-min-intensity":   "remove the peaks of the spectra up to this intensity",
	"spectra-max-peaks":       "keep at most N of the highest peaks among all the spectra",
	"fragment-ppm":            "tolerance within which a peak is common to both",
	"min-common":              "common peaks that a peptide's one candidate needs",
	"min-delta":               "how many more common peaks the best of several candidates needs",

	"merged":            "how peptides that both runs identified are quantified",
	"correct-intensity": "bring quantities to the level of the ident run, along retention time",
	"intensity-span":    "the `SPAN` of the intensity model, as --span is for time",
	"no-report":         "write no report.html",
}

var shorthands = map[string]string{"enzyme": "e", "missed": "m"}

// Add gives a command a flag for each key, in that order. values are those of Settings.Values, and hold the defaults.
// A key for both runs, such as "fdr", sets the field of the ident run.
func Add(cmd *cobra.Command, values map[string]textvalue.Value, keys ...string) {
	flags := cmd.Flags()
	for _, key := range keys {
		_, keyForBoth, _ := strings.Cut(key, "-")
		usage := cmp.Or(help[key], help[keyForBoth])
		// Lists and switches get pflag's own types, since it parses and shows those in ways of their own.
		switch value := values[key].(type) {
		case *textvalue.Strings:
			flags.StringArrayVar((*[]string)(value), key, *value, usage)
		case *textvalue.Bool:
			flags.BoolVar((*bool)(value), key, bool(*value), usage)
		case flagvalue.Chooser:
			flagvalue.AddChooser(cmd, value, key, shorthands[key], usage)
		default:
			flags.VarP(value, key, shorthands[key], usage)
		}
		// The filters for one run alone have no help of their own, since the command's help has one sentence for all sixteen.
		flags.Lookup(key).Hidden = help[key] == ""
	}
}

// Given returns the settings that were typed on the command line, and those that came from the environment or the configuration.
func Given(flags *pflag.FlagSet) (typed, inherited settings.Options) {
	typed, inherited = settings.Options{}, settings.Options{}
	for _, key := range settings.Keys() {
		switch flag := flags.Lookup(key); {
		case flag == nil || !flag.Changed:
		case config.IsInherited(flag):
			inherited[key] = textvalue.Texts(flag.Value)
		default:
			typed[key] = textvalue.Texts(flag.Value)
		}
	}
	return typed, inherited
}
