package digestcmd

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/peaklist"
	"github.com/pepfleet/pepfleet/internal/pipeline/mass"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// shownForms is how many forms the summary names and the plot draws: those with most matches.
const shownForms = 6

// matchFlags have the command mass compare fragments with a spectrum.
type matchFlags struct {
	file, spectrum, plot string
	plotFormat           chart.Format
	matching             mass.Matching
	// dependent are the flags that need --match.
	dependent []*pflag.Flag

	// best has the forms with most matches so far, and forms counts all.
	best  []mass.FormMatch
	forms int
}

func (f *matchFlags) add(flags *pflag.FlagSet) {
	f.matching = mass.Matching{TolPPM: 50, Matched: f.keep}
	flags.StringVar(&f.file, "match", "", "look for the fragments (default b,y) in the peak list or MGF `FILE`")
	flags.StringVar(&f.spectrum, "spectrum", "", "which of that file's spectra: its `TITLE`, or its number from 1")
	flags.Var((*textvalue.Amount)(&f.matching.TolPPM), "ppm", "how near a peak must be to a fragment, in parts per million")
	flags.Var((*textvalue.Amount)(&f.matching.TolDa), "da", "also take peaks within `DA` of a fragment, as for an ion trap")
	flags.StringVar(&f.plot, "plot", "", "draw the matched spectrum in `FILE`: .svg, .png or .pdf")
	config.CommandLineOnly(flags.Lookup("match"))
	for _, name := range []string{"spectrum", "ppm", "da", "plot"} {
		config.CommandLineOnly(flags.Lookup(name))
		f.dependent = append(f.dependent, flags.Lookup(name))
	}
}

// resolve reads the spectrum. It returns nil without --match. table is the name of the command's output.
func (f *matchFlags) resolve(ctx context.Context, table string) (_ *mass.Matching, err error) {
	if f.file == "" {
		if i := slices.IndexFunc(f.dependent, config.IsTyped); i >= 0 {
			return nil, usage.Errorf("--%s needs --match", f.dependent[i].Name)
		}
		return nil, nil
	}
	if f.plot != "" {
		if files.AreSame(f.plot, table) {
			return nil, usage.Errorf("--plot needs a file of its own")
		}
		if f.plotFormat, err = files.PlotFormat(f.plot); err != nil {
			return nil, err
		}
	}
	spectra, err := files.ReadPeaks(ctx, f.file)
	if err != nil {
		return nil, err
	}
	spectrum, err := f.choose(spectra)
	if err != nil {
		return nil, err
	}
	if err := spectrum.CheckUnit(); err != nil {
		return nil, fmt.Errorf("%s: %w", f.file, err)
	}
	f.matching.Peaks = spectrum.Peaks
	return &f.matching, nil
}

func (f *matchFlags) choose(spectra []peaklist.List) (peaklist.List, error) {
	number, _ := strconv.Atoi(f.spectrum)
	titled := slices.IndexFunc(spectra, func(l peaklist.List) bool { return l.Title == f.spectrum })
	switch {
	case f.spectrum == "" && len(spectra) == 1:
		return spectra[0], nil
	case f.spectrum == "":
		return peaklist.List{}, usage.Errorf("%s has %d spectra; choose one with --spectrum, by title or number", f.file, len(spectra))
	case titled >= 0:
		return spectra[titled], nil
	case number >= 1 && number <= len(spectra):
		return spectra[number-1], nil
	}
	return peaklist.List{}, usage.Errorf("%s has no spectrum %q; give a title, or a number up to %d", f.file, f.spectrum, len(spectra))
}

func (f *matchFlags) keep(form mass.FormMatch) {
	f.forms++
	f.best = append(f.best, form)
	slices.SortStableFunc(f.best, func(a, b mass.FormMatch) int { return b.Found - a.Found })
	f.best = f.best[:min(len(f.best), shownForms)]
}

// finish tells how well the best forms match, and draws them.
func (f *matchFlags) finish(term *terminal.Terminal) error {
	if f.forms == 0 {
		return nil
	}
	for _, form := range f.best {
		line := fmt.Sprintf("%s: %d of %s matched", form.Peptidoform, form.Found, report.Counted(form.Fragments, "fragment"))
		if share := f.matching.IntensityShare(form); !math.IsNaN(share) {
			line += ", with " + report.Percent(share) + " of the intensity"
		}
		term.Notef("%s", line)
	}
	if f.forms > shownForms {
		term.Notef("these are the best %d of %s", shownForms, report.Counted(f.forms, "form"))
	}
	if f.plot == "" {
		return nil
	}
	return files.WriteAndTell(term, f.plot, func(w io.Writer) error {
		return f.matching.Figure(f.best).Write(w, chart.Output{Format: f.plotFormat})
	})
}
