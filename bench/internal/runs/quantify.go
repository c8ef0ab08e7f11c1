//go:build linux

package runs

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/simulate"
)

// quantifySpectra takes a simulated study of six runs from mzML to proteins, and compares the result with the truth.
func quantifySpectra(b *harness.Bench) error {
	study := simulate.New(simulate.Usual())
	spectra, err := study.WriteFolder(b.Dir)
	if err != nil {
		return err
	}
	out := b.Path("proteins")
	args := []string{"quantify", b.Path(simulate.IdentificationsFile), "--fasta", b.Path(simulate.FASTAFile), "-o", out}
	args = slices.Concat(args, spectra)
	if err := harness.ForgetPeak(); err != nil {
		return err
	}
	times, err := b.MeasureInTurns(b.Runs,
		featureFinder("FeatureFinderMultiplex, one run", spectra[0], b.Path("peer.featureXML")),
		featureFinder("FeatureFinderMultiplex, another", spectra[1], b.Path("peer.featureXML")),
		b.Pepfleet("pepfleet quantify, six runs", out, args...))
	if err != nil {
		return err
	}
	b.AtMost("CPU against the peer's for two runs", times[2].CPU.Seconds()/(times[0].CPU+times[1].CPU).Seconds(), 1)
	b.AtMost("peak MB", times[2].PeakMB, 400)
	graded, err := study.GradeTransfers(out, 0.01)
	if err != nil {
		return err
	}
	ratioError, err := study.RatioError(out)
	if err != nil {
		return err
	}
	b.AtLeast("per cent of the detectable gaps filled", percent(graded[0].Filled, graded[0].Gaps), 85)
	b.AtMost("per cent of the transfers wrong", percent(graded[0].Wrong, graded[0].Accepted), 1.3)
	b.AtMost("median error of the protein ratios (log2)", ratioError, 0.1)

	// Only the identifications differ in the second study, so it has the same spectra.
	for _, wrongShare := range []float64{0, 0.01} {
		design := simulate.Usual()
		design.WrongShare = wrongShare
		if err := printErrorRates(b, simulate.New(design), b.Pepfleet("", out, append(args, "--max-q", "0.1")...)); err != nil {
			return err
		}
	}
	return nil
}

func percent(part, whole int) float64 { return 100 * float64(part) / float64(whole) }

func printErrorRates(b *harness.Bench, study *simulate.Study, quantify harness.Command) error {
	qValues := []float64{0.001, 0.003, 0.01, 0.03, 0.1}
	if err := os.WriteFile(b.Path(simulate.IdentificationsFile), study.Identifications(), 0o600); err != nil {
		return err
	}
	if _, err := quantify.Measure(); err != nil {
		return err
	}
	graded, err := study.GradeTransfers(quantify.Output, qValues...)
	for i, g := range graded {
		fmt.Printf("  %g%% wrong donors, q %g%%: %d transfers fill %.1f%% of the gaps; %.2f%% are wrong, %.2f%% through a donor\n",
			100*study.Design.WrongShare, 100*qValues[i], g.Accepted, percent(g.Filled, g.Gaps),
			percent(g.Wrong, g.Accepted), percent(g.OfWrongIdentifications, g.Accepted))
	}
	return err
}

// quantifyManyRuns measures studies of simulated feature lists, each with about 12,000 features of which half are identified.
func quantifyManyRuns(b *harness.Bench) error {
	out := b.Path("proteins")
	var usages []harness.Usage
	for _, runs := range []int{100, 1000} {
		files, err := writeFeatureStudy(b, runs)
		if err != nil {
			return err
		}
		args := append([]string{"quantify", "-o", out}, files...)
		times, err := b.MeasureInTurns(1, b.Pepfleet(fmt.Sprintf("%d runs of features", runs), out, args...))
		if err != nil {
			return err
		}
		usages = append(usages, times[0])
	}
	b.AtMost("peak MB for 1,000 runs", usages[1].PeakMB, 4000)
	// The bound is that of the suite growth. It leaves room for MaxLFQ, which compares every pair of runs.
	b.AtMost("CPU for ten times the runs", usages[1].CPU.Seconds()/usages[0].CPU.Seconds(), 15)
	return nil
}

// writeFeatureStudy writes the true features of each run, with an error of mass.
// It takes the truth of twenty runs in turn, and gives each copy a drift of its own.
func writeFeatureStudy(b *harness.Bench, runs int) (files []string, err error) {
	design := simulate.Usual()
	design.Replicates = 10
	study := simulate.New(design)
	for i := range runs {
		truth := study.Runs[i%len(study.Runs)]
		random := rand.New(rand.NewPCG(uint64(i), 0))
		shift, stretch, offsetPPM := 0.3*random.NormFloat64(), 1+0.01*random.NormFloat64(), random.NormFloat64()
		features := []byte("id\tmz\tcharge\trt\tintensity\n")
		identifications := []byte("peptidoform\tcharge\trt\tprotein\n")
		for n, e := range truth.Elutions {
			if !e.Detectable {
				continue
			}
			ion := &study.Ions[n]
			rtMin := 1 + shift + stretch*e.RTMin + 0.02*random.NormFloat64()
			mz := ion.MZ * (1 + (offsetPPM+0.7*random.NormFloat64())/1e6)
			intensity := e.Area * math.Exp(0.1*random.NormFloat64())
			features = fmt.Appendf(features, "%d\t%.5f\t%d\t%.4f\t%.0f\n", n, mz, ion.Charge, rtMin, intensity)
			if random.IntN(2) == 0 {
				protein := study.Proteins[ion.Protein].Name
				identifications = fmt.Appendf(identifications, "%s\t%d\t%.4f\t%s\n", ion.Peptidoform, ion.Charge, rtMin, protein)
			}
		}
		name := b.Path(fmt.Sprintf("run%04d", i))
		files = append(files, name+".features.tsv", name+"_ids.tsv")
		err := cmp.Or(os.WriteFile(name+".features.tsv", features, 0o600), os.WriteFile(name+"_ids.tsv", identifications, 0o600))
		if err != nil {
			return nil, err
		}
	}
	return files, harness.ForgetPeak()
}

// quantifyIons measures the protein steps alone, beside the unpacking of their input.
func quantifyIons(b *harness.Bench) error {
	table, out := b.Path("ions.tsv.gz"), b.Path("proteins")
	if err := writeIonTable(table, 5000, 100); err != nil {
		return err
	}
	times, err := b.MeasureInTurns(b.Runs,
		harness.Command{Label: "gzip -dc of the table", Args: []string{"gzip", "-dc", table}},
		b.Pepfleet("5,000 proteins of 10 ions in 100 runs", out, "quantify", "--ions", table, "-o", out))
	if err != nil {
		return err
	}
	b.AtMost("times gzip", harness.Ratio(times[1], times[0]), 5)

	if err := writeIonTable(table, 200, 1000); err != nil {
		return err
	}
	var walls []harness.Usage
	for _, workers := range []int{1, 2} {
		f, err := startOneCoreFleet(b, workers)
		if err != nil {
			return err
		}
		label := fmt.Sprintf("200 proteins in 1,000 runs on %d workers", workers)
		times, err := b.MeasureInTurns(1, b.Pepfleet(label, out, "quantify", "--ions", table, "--nats", f.URL, "-o", out))
		f.Stop()
		if err != nil {
			return err
		}
		walls = append(walls, times[0])
	}
	b.AtLeast("times sooner with two workers than with one", harness.Ratio(walls[0], walls[1]), 1.4)
	return nil
}

// writeIonTable writes ten simulated ions for each protein. A fifth of their values are missing.
func writeIonTable(path string, proteins, runs int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	packed := gzip.NewWriter(file)
	out := bufio.NewWriter(packed)
	_, _ = io.WriteString(out, "run\tion\tprotein\tintensity\n") // out repeats its error
	random := rand.New(rand.NewPCG(1, 0))
	for protein := range proteins {
		for range 10 {
			sequence := make([]byte, 8+random.IntN(10))
			for i := range sequence {
				sequence[i] = "ADEFGHILNPQSTVY"[random.IntN(15)]
			}
			level := 20 + 2*random.NormFloat64()
			for run := range runs {
				if random.IntN(5) > 0 {
					intensity := math.Exp2(level + 0.3*random.NormFloat64())
					_, _ = fmt.Fprintf(out, "run%d\t%sK/2\tP%05d\t%.1f\n", run, sequence, protein, intensity)
				}
			}
		}
	}
	return cmp.Or(out.Flush(), packed.Close(), file.Close())
}
