package digestcmd

import (
	"context"
	"fmt"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// indexFlags have a digest look its peptides up in an index.
type indexFlags struct {
	location string
	unique   bool
	// files are the index's, once it has been opened.
	files []string
}

func (f *indexFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.location, "index", "", "add the column n_proteins from the peptide index in `DIR`")
	flags.BoolVar(&f.unique, "unique", false, "keep only the peptides that the index has in exactly one protein")
	config.CommandLineOnly(flags.Lookup("unique")) // The command transfer has a flag of this name with other values.
}

// open returns the index, or nil if none was named. It warns where the index was not built with the recipe.
func (f *indexFlags) open(ctx context.Context, r recipe.Recipe, warn func(string)) (*digest.Index, error) {
	switch {
	case f.location == "" && f.unique:
		return nil, usage.Errorf(`--unique needs --index DIR, which "pepfleet index build" makes`)
	case f.location == "":
		return nil, nil
	}
	index, err := proteome.OpenOwnIndex(ctx, f.location)
	if err != nil {
		return nil, err
	}
	defer index.Close()
	wanted := proteome.Published(pepindex.SettingsOf(r))
	wanted.ILEqual = index.Settings.ILEqual // A digest has no say in that.
	for _, warning := range []string{index.Settings.Mismatch(f.location, wanted), index.Incomplete(f.location)} {
		if warning != "" {
			warn(warning)
		}
	}
	if !index.Settings.Limits.Covers(r.Limits) {
		warn(fmt.Sprintf("the limits of the index %s (%s) differ from the digest's; "+
			"peptides outside them have no %s, and do not count as unique", f.location, index.Settings.DescribeLimits(), column.NProteins))
	}
	f.files = index.Files()
	absolute, err := storage.Absolute(f.location)
	return &digest.Index{Location: absolute, SHA256: index.SHA256, Unique: f.unique, TableBytes: index.TableBytes()}, err
}

// warnOfForeignPeptides tells of an index that was built from other proteins than were digested.
func warnOfForeignPeptides(n int64, index string, warn func(string)) {
	if n > 0 {
		warn(fmt.Sprintf("%s that the index %s calls unique came from a protein that it does not list for them; "+
			"was it built from these proteins?", report.Counted(n, "peptide"), index))
	}
}
