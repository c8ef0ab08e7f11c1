//go:build linux

package runs

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/bench/internal/harness"
	"github.com/pepfleet/pepfleet/internal/simulate"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// oneRun is the usual simulated run, some times as long and with as many ions to a minute.
func oneRun(times int) simulate.Design {
	d := simulate.Usual()
	d.Groups, d.Replicates = 1, 1
	d.Minutes *= float64(times)
	d.Proteins *= times
	// This brings the usual run to over 50 MB.
	d.MS2Spectra++
	return d
}

// featureFinder is the peer, with the settings that suit the simulated peaks.
func featureFinder(label, run, out string) harness.Command {
	return harness.Command{Label: label, Output: out, Args: []string{
		"FeatureFinderMultiplex", "-in", run, "-out", out, "-algorithm:labels", "[]", "-algorithm:rt_typical", "15",
		"-algorithm:rt_min", "3", "-algorithm:intensity_cutoff", "0", "-algorithm:isotopes_per_peptide", "2:6",
	}}
}

func featureFinding(b *harness.Bench) error {
	crowded := oneRun(1)
	crowded.Minutes /= 2.5
	times, err := compareFinders(b, "20 minutes", oneRun(1), b.Runs)
	if err != nil {
		return err
	}
	b.AtLeast("times less CPU", times[0].CPU.Seconds()/times[1].CPU.Seconds(), 8)
	b.AtMost("MB", times[1].PeakMB, 150)
	_, err = compareFinders(b, "the same ions in 8 minutes", crowded, 1)
	return err
}

// compareFinders runs the peer and then pepfleet on a simulated run, and holds pepfleet to the peer's accuracy.
func compareFinders(b *harness.Bench, what string, design simulate.Design, runs int) ([]harness.Usage, error) {
	study := simulate.New(design)
	run, ours, theirs := b.Path("run.mzML"), b.Path("ours.tsv"), b.Path("theirs.featureXML")
	if err := study.SaveMzML(run, 0); err != nil {
		return nil, err
	}
	file, err := os.Stat(run)
	if err != nil {
		return nil, err
	}
	times, err := b.MeasureInTurns(runs, featureFinder("FeatureFinderMultiplex, "+what, run, theirs),
		b.Pepfleet("pepfleet features", ours, "features", run, "-o", ours))
	if err != nil {
		return nil, err
	}
	theirFeatures, err := readFeatureXML(theirs)
	if err != nil {
		return nil, err
	}
	ourFeatures, err := readFeatureTable(ours)
	if err != nil {
		return nil, err
	}
	peer, own := study.Judge(0, theirFeatures), study.Judge(0, ourFeatures)
	fmt.Printf("  %.0f MB with %d detectable ions\n", float64(file.Size())/1e6, own.Detectable)
	printAccuracy("FeatureFinderMultiplex", peer)
	printAccuracy("pepfleet", own)
	b.AtLeast("recall above the peer's", own.Recall-peer.Recall, 0)
	b.AtLeast("precision above the peer's", own.Precision-peer.Precision, 0)
	b.AtLeast("correlation of log intensities with the truth", own.Correlation, 0.97)
	return times, nil
}

func printAccuracy(label string, a simulate.Accuracy) {
	fmt.Printf("  %-30s %6d features, recall %.3f, precision %.3f, correlation %.3f\n",
		label, a.Features, a.Recall, a.Precision, a.Correlation)
}

func featureMemory(b *harness.Bench) error {
	run, out := b.Path("long.mzML"), b.Path("long.tsv")
	if err := simulate.New(oneRun(10)).SaveMzML(run, 0); err != nil {
		return err
	}
	times, err := b.MeasureInTurns(1, b.Pepfleet("pepfleet features, 200 minutes", out, "features", run, "-o", out))
	if err != nil {
		return err
	}
	b.AtMost("MB", times[0].PeakMB, 500)
	return nil
}

func readFeatureXML(path string) (features []spectrum.Feature, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var file struct {
		Features []struct {
			// Position has the time in seconds, and then the m/z.
			Position  []float64 `xml:"position"`
			Intensity float64   `xml:"intensity"`
			Charge    int       `xml:"charge"`
		} `xml:"featureList>feature"`
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	// The file declares Latin-1, and its numbers are ASCII.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	err = decoder.Decode(&file)
	for _, f := range file.Features {
		features = append(features, spectrum.Feature{
			RTMin: f.Position[0] / 60, MZ: f.Position[1], Intensity: f.Intensity, Charge: f.Charge,
		})
	}
	return features, err
}

func readFeatureTable(path string) (features []spectrum.Feature, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader := csv.NewReader(file)
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, err
	}
	for _, row := range rows[1:] {
		number := func(column string) float64 {
			value, _ := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
			return value
		}
		features = append(features, spectrum.Feature{
			RTMin: number("rt"), MZ: number("mz"), Intensity: number("intensity"), Charge: int(number("charge")),
		})
	}
	return features, nil
}
