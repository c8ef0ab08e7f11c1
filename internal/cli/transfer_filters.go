package cli

import (
	"errors"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/cli/flagvalue"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// filterFlags are the filters of one run, or the values that both fall back on.
type filterFlags struct {
	transfer.Filters
	databaseDigestFlags
	prefix string
}

// databaseDigestFlags say how the database of --fasta is digested.
type databaseDigestFlags struct {
	unique.Digest
	enzymeName string
}

func (f *databaseDigestFlags) addDigestFlags(flags *pflag.FlagSet, prefix string) {
	enzymeShort, missedShort := "e", "m"
	if prefix != "" {
		enzymeShort, missedShort = "", ""
	}
	flags.StringVarP(&f.enzymeName, prefix+"enzyme", enzymeShort, "expasy:trypsin", "`NAME` of the enzyme that digests the database")
	flags.VarP((*flagvalue.Count)(&f.Missed), prefix+"missed", missedShort, "at most N missed cleavages in that digest")
	flags.BoolVar(&f.ILEqual, prefix+"il-equal", false, "take I and L for one residue in that digest")
	for _, name := range []string{"enzyme", "missed", "il-equal"} {
		markReading(flags.Lookup(prefix + name))
	}
}

func addFDRFlag(flags *pflag.FlagSet, prefix string, fdr *transfer.Limit) {
	flags.Var(limit{fdr, 1}, prefix+"fdr", "keep peptides with an adjusted p-value, or a report's q-value, of at most this")
}

func addFDRMethodFlag(cmd *cobra.Command, prefix string, method *transfer.Method) {
	flagvalue.AddChoice(cmd, method, prefix+"fdr-method", "", "how p-values are adjusted", transfer.BH, transfer.Bonferroni, transfer.QValue).
		Aliases = map[string]transfer.Method{"qval": transfer.QValue}
}

// sharedFilters have a flag for both runs. The mass error has not, since --ppm is the window's.
func sharedFilters() []string {
	return []string{"unique", "enzyme", "missed", "il-equal", "min-length", "fdr", "fdr-method", "protein-fdr"}
}

func (f *filterFlags) add(cmd *cobra.Command, run string) {
	f.Filters = transfer.Filters{MinLength: 7, FDR: 0.01, Method: transfer.BH, PPM: 20, ProteinFDR: 0.01}
	flags := cmd.Flags()
	if run != "" {
		f.prefix = run + "-"
	}
	flagvalue.AddChoice(cmd, &f.Unique, f.prefix+"unique", "", "where a sequence must be unique (default: database with --fasta, or else table)",
		transfer.InDatabase, transfer.InTable, transfer.Nowhere)
	f.addDigestFlags(flags, f.prefix)
	flags.Var(countOrOff{(*flagvalue.Count)(&f.MinLength)}, f.prefix+"min-length", "keep peptides of at least N residues")
	addFDRFlag(flags, f.prefix, &f.FDR)
	addFDRMethodFlag(cmd, f.prefix, &f.Method)
	flags.Var(limit{&f.ProteinFDR, 1}, f.prefix+"protein-fdr", "keep peptides whose protein has an FDR below this")
	if run != "" {
		flags.Var(limit{&f.PPM, 1e6}, f.prefix+"ppm", "keep "+run+" peptides with a mass error below this")
		for _, name := range sharedFilters() {
			flags.Lookup(f.prefix + name).Hidden = true // the help has one sentence for all sixteen
		}
	}
}

func (f *filterFlags) settle(flags *pflag.FlagSet, run *analysis.RunSettings, hasDatabase bool) error {
	for _, name := range sharedFilters() {
		if shared := flags.Lookup(name); shared.Changed && !flags.Changed(f.prefix+name) {
			if err := flags.Set(f.prefix+name, shared.Value.String()); err != nil {
				return err
			}
		}
	}
	switch {
	case f.Unique == "" && hasDatabase:
		f.Unique = transfer.InDatabase
	case f.Unique == "":
		f.Unique = transfer.InTable
	case f.Unique == transfer.InDatabase && !hasDatabase:
		return errors.New("--unique database needs --fasta FILE")
	}
	run.Filters, run.Asked, run.Digest = f.Filters, f.asked(flags), f.Digest
	return nil
}

// asked returns the filters with those off that only have their default.
func (f *filterFlags) asked(flags *pflag.FlagSet) transfer.Filters {
	asked := f.Filters
	if !flags.Changed(f.prefix+"unique") && f.Unique == transfer.InTable {
		asked.Unique = transfer.Nowhere
	}
	if !flags.Changed(f.prefix + "min-length") {
		asked.MinLength = 0
	}
	for name, limit := range map[string]*transfer.Limit{"ppm": &asked.PPM, "protein-fdr": &asked.ProteinFDR} {
		if !flags.Changed(f.prefix + name) {
			*limit = transfer.Off()
		}
	}
	return asked
}
