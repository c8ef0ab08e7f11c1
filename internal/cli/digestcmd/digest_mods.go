package digestcmd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/knownmods"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// modFlags say which forms a digest's peptides have.
type modFlags struct {
	chemistry  recipeflags.Chemistry
	modif      string
	knownFiles textvalue.Files
	knownFlag  *pflag.Flag
	blocking   []string
	channels   []string
}

func (f *modFlags) add(flags *pflag.FlagSet) {
	f.chemistry.Add(flags)
	flags.Var(&f.knownFiles, "known-mods", "modify the sites in `FILE`, a table of protein, position and modification; repeatable")
	f.knownFlag = flags.Lookup("known-mods")
	flags.StringVar(&f.modif, "modif", "", "modify the protein of -s by InSilicoSpectro's `SLOTS`, as in ACET_nterm::Oxidation")
	config.CommandLineOnly(flags.Lookup("modif"))
	f.chemistry.AddFormFlags(flags)
}

// applyTo sets the chemistry and the modifications of a recipe that has its enzymes. sequences are those of -s.
func (f *modFlags) applyTo(r *recipe.Recipe, sequences []string) (err error) {
	var catalog *chem.Catalog
	if r.Chemistry, catalog, r.Scheme, err = f.chemistry.Resolve(); err != nil {
		return err
	}
	if err := r.ResolveEndMods(catalog); err != nil {
		return usage.Wrap(err)
	}
	if err := f.applyLabels(r, catalog); err != nil {
		return err
	}
	switch {
	case f.modif != "" && (len(sequences) != 1 || f.knownFiles != nil && config.IsTyped(f.knownFlag)):
		return usage.Errorf("--modif describes one -s sequence; for more, use --known-mods alone")
	case f.modif != "":
		known, err := parseProteinModif(catalog, f.modif, sequences[0])
		if err != nil {
			return usage.Errorf("--modif: %w", err)
		}
		r.Known = map[string][]chem.Known{recipeflags.TypedName: known}
	case f.knownFiles != nil:
		r.Known, err = knownmods.Read(f.knownFiles, catalog)
	}
	return err
}

// parseProteinModif reads the colon notation for a typed sequence, which has a slot for each residue and each terminus.
// It wants every slot, because in a long string one colon too few shifts all that follows.
func parseProteinModif(catalog *chem.Catalog, notation, typed string) ([]chem.Known, error) {
	seq, err := fasta.AppendResidues(nil, []byte(typed), fasta.Lenient)
	if err != nil {
		return nil, err
	}
	modif, err := catalog.ParseModif(notation)
	if err != nil {
		return nil, err
	}
	length := len(strings.TrimRight(string(seq), "*"))
	if len(modif.Slots) != length+2 {
		return nil, fmt.Errorf("%d residues need %d slots, that is %d colons, but there are %d slots",
			length, length+2, length+1, len(modif.Slots))
	}
	return catalog.Known(modif, length)
}

// files returns the files of modifications that the flags name, which no output may replace.
func (f *modFlags) files() []string {
	return slices.Concat(f.knownFiles, f.chemistry.Catalog.UnimodFiles)
}
