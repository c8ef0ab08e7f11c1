// Package featurescmd has the command features, which reads spectra.
package featurescmd

import (
	"cmp"
	"context"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/fleetflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/featurelist"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/spectrum"
	"github.com/pepfleet/pepfleet/internal/summary"
)

type featuresCommand struct {
	term     *terminal.Terminal
	fleet    fleetflags.Flags
	plot     plotFlags
	settings spectrum.Settings
	output   string
	info     bool
}

// Features returns the command.
func Features(term *terminal.Terminal) *cobra.Command {
	c := &featuresCommand{term: term, settings: spectrum.DefaultSettings()}
	cmd := &cobra.Command{
		Use:   "features RUN.mzML...",
		Short: "Find the peptide ions in the spectra of LC-MS runs",
		Long: `Find the features of LC-MS runs: each ion's monoisotopic m/z, charge, elution and
intensity. The mass tolerance and the width of a peak are measured in each run, so
Orbitrap and TOF data need no flags, whether they are profile or centroid.

RUN is mzML or mzXML, plain or compressed: a path, an s3:// URL, or - for standard
input. All runs go into one table, which transfer reads as it is.`,
		Example: `  pepfleet features a1.mzML a2.mzML.gz -o features.tsv
  pepfleet features *.mzML --info
  pepfleet features a1.mzML -o a1.tsv --plot a1.png`,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 && !files.StdinIsRedirected() {
				return usage.Errorf("features needs a RUN, in mzML or mzXML")
			}
			if len(args) == 0 {
				args = []string{"-"}
			}
			return c.run(cmd.Context(), args)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVarP(&c.output, "output", "o", "", "write to `FILE`, not to standard output; .csv has commas; .gz and .zst compress")
	flags.Var((*tolerance)(&c.settings.TolPPM), "ppm", "how far a peak's m/z may stray from scan to scan")
	flags.Var(chargeRange{&c.settings.MinCharge, &c.settings.MaxCharge}, "charge", "report the ions with these charges, as in 2,3 or 2:4")
	flags.BoolVar(&c.info, "info", false, "describe each file in one row, and find no features")
	c.plot.add(flags)
	c.fleet.AddDetachable(cmd, term)
	return cmd
}

func (c *featuresCommand) run(ctx context.Context, inputs []string) error {
	names := lists.Map(inputs, runName)
	separator, err := c.separator()
	if err := cmp.Or(err, c.checkRuns(inputs, names), c.plot.check(len(inputs), c.info, c.output), c.fleet.Check()); err != nil {
		return err
	}
	if err := cmp.Or(files.CheckFile(c.output, inputs), files.CheckFile(c.plot.File, inputs)); err != nil {
		return err
	}
	defer c.fleet.Open(ctx)()
	s := &featuresSettings{Runs: inputs, Spectrum: c.settings, Info: c.info, File: c.output, Separator: separator, Plot: c.plot}
	return FeaturesJob.Run(ctx, &c.fleet, s)
}

// FeaturesJob is what the command features runs.
var FeaturesJob = fleetflags.Command[*featuresSettings]{Name: "features", Version: 1}

type featuresSettings struct {
	Runs     []string
	Spectrum spectrum.Settings
	// Info describes the runs, and finds no features.
	Info      bool
	File      string
	Separator byte
	Plot      plotFlags
}

func (s *featuresSettings) Paths() (inputs, outputs []*string) {
	outputs = []*string{&s.File}
	if s.Plot.File != "" {
		outputs = append(outputs, &s.Plot.File)
	}
	return fleetflags.Each(s.Runs), outputs
}

func (s *featuresSettings) Plugins() []plugin.Ref { return nil }

func (s *featuresSettings) Run(ctx context.Context, session fleetflags.Session) error {
	names := lists.Map(s.Runs, runName)
	source := io.Reader(os.Stdin)
	if slices.Contains(s.Runs, "-") {
		source = summary.Tee(ctx, "-", source)
	}
	stdin, release := files.Interruptible(ctx, source)
	defer release()
	work := features.Job{
		Name: "features " + names[0], Files: s.Runs, Stdin: stdin, Settings: s.Spectrum, TmpDir: session.TmpDir,
		Ask: func(int) features.Question {
			return features.Question{Features: !s.Info, TracedFeature: int(s.Plot.Feature)}
		},
	}
	drawing := &plot{plotFlags: s.Plot}
	return files.WriteCompressed(s.File, s.Runs, func(out io.Writer) error {
		work.Done = s.featureWriter(out, names, drawing, session.Term)
		if s.Info {
			work.Done = infoWriter(out, s.Separator, names, session.Term.Summary)
		}
		err := features.Run(ctx, session.Fleet(s.Runs...), work)
		if err := session.Approve(ctx, err); err != nil {
			return err
		}
		return drawing.write(session.Term, s.Runs)
	})
}

// featureWriter returns the function that writes and reports the features of each run.
func (s *featuresSettings) featureWriter(
	out io.Writer, names []string, drawing *plot, term *terminal.Terminal,
) func(int, features.Answer) error {
	rows := table.NewWriter(out, s.Separator, featurelist.Fields())
	return func(run int, answer features.Answer) error {
		drawing.keep(names[run], answer)
		if err := rows.Write(featurelist.Rows(names[run], answer.Features)); err != nil {
			return err
		}
		reportRun(term, names[run], answer, s.Spectrum)
		return nil
	}
}

func runName(file string) string {
	if file == "-" {
		return "stdin"
	}
	return runs.Stem(file)
}

func (c *featuresCommand) separator() (byte, error) {
	extension, _ := output.SplitName(c.output)
	separator, ok := files.Separator(extension)
	if !ok {
		return 0, usage.Errorf("cannot write %s: features writes .tsv or .csv", c.output)
	}
	return cmp.Or(separator, '\t'), nil
}

// checkRuns refuses runs whose features could not be told apart in the table.
func (c *featuresCommand) checkRuns(inputs, names []string) error {
	for i, name := range names {
		first := slices.Index(names, name)
		if first < i && (!c.info || inputs[i] == "-") {
			return usage.Errorf("%s and %s would both be the run %q; rename one, or give each a command of its own",
				inputs[first], inputs[i], name)
		}
	}
	return nil
}
