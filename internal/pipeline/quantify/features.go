package quantify

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

func (r inputReader) readFeatures(source *table.Source, file *inputFile) error {
	if runs.IsPLGS(source) {
		pep3D, err := plgs.ReadPep3D(source)
		if err != nil {
			return err
		}
		emrts, _ := pep3D.EMRTs()
		return r.addFeatures(file, "", nil, lists.Map(emrts, func(e *plgs.EMRT) transfer.Feature { return e.Feature }))
	}
	all, err := runs.ReadFeatures(source, runs.Options{})
	if err != nil {
		return err
	}
	file.notes = all.Notes
	file.warnings = all.Warnings
	file.noteDrops(all.Format, lists.Map(all.Runs, func(run *runs.FeatureRun) runs.Tally { return run.Tally }))
	for _, run := range all.Runs {
		if err := r.addFeatures(file, run.Name, all.IDs, run.Features); err != nil {
			return err
		}
		run.Features = nil
	}
	return nil
}

// runOfFeatureList returns the name of the run of a feature list that gives none, or that cannot be read.
func runOfFeatureList(path string) string {
	name, _, _ := strings.Cut(runs.Stem(path), "_Pep3D")
	return strings.TrimSuffix(name, "_features")
}

// addFeatures leaves out the features without an intensity, and gives those without a charge the charge 1.
func (r inputReader) addFeatures(file *inputFile, name string, ids runs.IDs, features []transfer.Feature) error {
	name = cmp.Or(name, runOfFeatureList(file.Path))
	source := &signalSource{name: name, file: file.Path, ids: ids, signals: new(storedSignals)}
	file.signals = append(file.signals, source)
	var signals []studywide.Signal
	for _, f := range features {
		source.hasCharges = source.hasCharges || f.Charge > 0
		f.Charge = max(1, f.Charge)
		if f.Intensity > 0 {
			signals = append(signals, studywide.NewSignal(f))
		}
	}
	switch dropped := len(features) - len(signals); {
	case len(signals) == 0:
		source.problem = fmt.Errorf("%s has no feature of the run %s with a mass, a time and an intensity", file.Path, name)
	case dropped > 0:
		file.notes = append(file.notes, fmt.Sprintf("%s: dropped %d features of %s without intensity", file.Path, dropped, source.name))
	}
	signals, err := sumVoltages(signals)
	if err != nil {
		return fmt.Errorf("%s: %w", file.Path, err)
	}
	return r.store.put(source.signals, signals)
}

// sumVoltages makes one signal of an ion that was seen at several FAIMS voltages. It is the most intense, with the intensity of all.
func sumVoltages(signals []studywide.Signal) (summed []studywide.Signal, err error) {
	if !slices.ContainsFunc(signals, func(s studywide.Signal) bool { return s.FAIMS != 0 }) {
		return signals, nil
	}
	byCharge := map[int][]transfer.Feature{}
	byID := map[int64]studywide.Signal{}
	for _, s := range signals {
		byCharge[s.Charge] = append(byCharge[s.Charge], s.Feature)
		byID[s.ID] = s
	}
	for _, charge := range slices.Sorted(maps.Keys(byCharge)) {
		compounds, err := ions.Group(byCharge[charge])
		if err != nil {
			return nil, err
		}
		for _, compound := range compounds.Features {
			s := byID[compound.ID]
			s.Feature = compound
			summed = append(summed, s)
		}
	}
	return summed, nil
}
