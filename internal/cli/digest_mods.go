package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/recipeflags"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/knownmods"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// modFlags say which forms a digest's peptides have.
type modFlags struct {
	chemistry        recipeflags.Chemistry
	modif, knownFile string
}

func (f *modFlags) add(flags *pflag.FlagSet) {
	f.chemistry.Add(flags)
	flags.StringVar(&f.knownFile, "known-mods", "", "table `FILE` with the columns protein, position and modification")
	flags.StringVar(&f.modif, "modif", "", "the modifications of the one -s protein, as a colon `STRING`")
	config.CommandLineOnly(flags.Lookup("modif"))
	f.chemistry.AddByCountsFlag(flags)
}

func (f *modFlags) settle(spec *digest.Spec, sequences []string) (err error) {
	var catalog *chem.Catalog
	if spec.Chemistry, catalog, spec.Scheme, err = f.chemistry.Resolve(); err != nil {
		return err
	}
	for _, mix := range spec.Mixes {
		if err := addEndRules(mix, catalog, spec.Scheme.Rules); err != nil {
			return usage.Wrap(err)
		}
	}
	switch {
	case f.modif != "" && (len(sequences) != 1 || f.knownFile != ""):
		return usage.Errorf("--modif describes one -s sequence; for more, use --known-mods alone")
	case f.modif != "":
		known, err := knownOfTyped(catalog, f.modif, sequences[0])
		if err != nil {
			return usage.Errorf("--modif: %w", err)
		}
		spec.Known = map[string][]chem.Known{recipeflags.TypedName: known}
	case f.knownFile != "":
		spec.Known, err = knownmods.Read(f.knownFile, catalog)
	}
	return err
}

func addEndRules(mix recipe.Mix, catalog *chem.Catalog, others []chem.Rule) (err error) {
	for i := range mix {
		if e := &mix[i]; e.EndMod != "" {
			if e.EndRules, err = catalog.Rules(e.EndMod, false); err == nil {
				err = chem.CheckFixed(append(others[:len(others):len(others)], e.EndRules...))
			}
			if err != nil {
				return fmt.Errorf("%s: %w", e.Name, err)
			}
		}
	}
	return nil
}

// knownOfTyped wants every slot: in a long string, one colon too few shifts all that follows.
func knownOfTyped(catalog *chem.Catalog, notation, typed string) ([]chem.Known, error) {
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
		return nil, fmt.Errorf("%d residues need %d slots, that is %d colons, but there are %d slots", length, length+2, length+1, len(modif.Slots))
	}
	return catalog.Known(modif, length)
}
