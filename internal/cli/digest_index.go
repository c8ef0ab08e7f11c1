package cli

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
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const uniqueUsage = "keep only the peptides that the index has in exactly one protein"

// digestIndexFlags have a digest look its peptides up in an index.
type digestIndexFlags struct {
	location string
	unique   bool
	// files are the index's, once it has been opened.
	files []string
}

func (f *digestIndexFlags) add(flags *pflag.FlagSet) {
	flags.StringVar(&f.location, "index", "", "add the column n_proteins from the peptide index in `DIR`")
	flags.BoolVar(&f.unique, "unique", false, uniqueUsage)
	config.CommandLineOnly(flags.Lookup("unique")) // transfer's has other values
}

// useIndex adds the index, if there is one, to a spec that has its enzymes and limits.
func (a *app) useIndex(ctx context.Context, f *digestFlags, spec *digest.Spec) error {
	location := f.index.location
	switch {
	case location == "" && f.index.unique:
		return usage.Errorf(`--unique needs --index DIR, which "pepfleet index build" makes`)
	case location == "":
		return nil
	}
	x, err := proteome.OpenOwnIndex(ctx, location)
	if err != nil {
		return err
	}
	defer x.Close()
	wanted := proteome.Published(pepindex.SettingsOf(spec.Recipe))
	wanted.ILEqual = x.Settings.ILEqual // a digest has no say in that
	for _, warning := range []string{x.Settings.Mismatch(location, wanted), x.Incomplete(location)} {
		if warning != "" {
			a.term.Warn(warning)
		}
	}
	if !x.Settings.Limits.Covers(spec.Limits) {
		a.term.Warn(fmt.Sprintf("the limits of the index %s (%s) differ from the digest's; peptides outside them have no %s, and do not count as unique",
			location, x.Settings.DescribeLimits(), column.NProteins))
	}
	f.index.files, f.fleet.Storage = x.Files(), append(f.fleet.Storage, location)
	spec.Index = &digest.Index{SHA256: x.SHA256, Unique: f.index.unique}
	spec.Index.Location, err = storage.Absolute(location)
	return err
}

// warnOfForeignPeptides tells of an index that was built from other proteins than were digested.
func (a *app) warnOfForeignPeptides(location string, n int64) {
	if n > 0 {
		a.term.Warn(fmt.Sprintf("%s that the index %s calls unique came from a protein that it does not list for them; was it built from these proteins?",
			report.Counted(n, "peptide"), location))
	}
}
