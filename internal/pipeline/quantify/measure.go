package quantify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// openRun is a run while it is being measured.
type openRun struct {
	*run
	input *runInput
	links studywide.Links
}

// openStudy is the runs while they are being measured.
type openStudy struct {
	ions []ion
	// masses are the same ions, as package studywide takes them.
	masses []studywide.Ion
	runs   []*openRun
	store  *signalStore
}

// measure finds the intensity of each ion in each run: its own identifications first, and then those of the other runs.
func measure(ctx context.Context, s Settings, plan studyDesign, dir string, tools Tools, log *journal) (*measurements, error) {
	store := newSignalStore(tools.TmpDir, signalsInMemory)
	defer store.close()
	reader, err := newInputReader(s, store)
	if err != nil {
		return nil, err
	}
	files, err := reader.readAll(ctx)
	if err != nil {
		return nil, err
	}
	if err := takeFiles(files, log); err != nil {
		return nil, err
	}
	study, err := newOpenStudy(s, files, reader, plan, log)
	if err != nil {
		return nil, err
	}
	traced, err := study.findTraced(s.Traces, log)
	if err != nil {
		return nil, err
	}
	tools.Paired(study.pairings())

	spectra, err := openSpectra(ctx, study, reader.options.Catalog, dir, tools)
	if err != nil {
		return nil, err
	}
	defer spectra.close()
	if err := spectra.findFeatures(ctx); err != nil {
		return nil, err
	}
	if err := study.linkAll(ctx); err != nil {
		return nil, err
	}
	m := &measurements{ions: study.ions, runs: lists.Map(study.runs, func(r *openRun) *run { return r.run })}
	for _, file := range files {
		file.SHA256 = cmp.Or(file.SHA256, spectra.checksums[file.Path])
		m.inputs = append(m.inputs, file.Input)
	}

	library := study.newLibrary(s)
	if traced == nil && library != nil {
		traced = study.typicalIon()
	}
	m.traced = traced
	// What is looked for in one run follows from all the files, and from which runs may draw on which.
	neighbourhoods := lists.Map(study.runs, func(r *openRun) string { return fmt.Sprint(r.Name, r.Group, r.Fraction) })
	checksums := lists.Map(m.inputs, func(in Input) string { return in.SHA256 })
	origin := fmt.Sprint(checksums, neighbourhoods, study.masses, s.FDR, s.NoTransfer, s.WithinGroups)
	if err := spectra.extract(ctx, library, traced, origin); err != nil {
		return nil, err
	}
	if library != nil {
		if m.transfers, err = study.transfer(ctx, library, s.MaxQ); err != nil {
			return nil, err
		}
	}
	study.reportProblems(log)
	return m, spectra.save(ctx)
}

// takeFiles passes on what the readers have said. A file of one run that cannot be read costs only that run.
// Identifications may be of any run, so without them the study cannot go on.
func takeFiles(files []*inputFile, log *journal) error {
	for _, file := range files {
		if file.problem != nil && file.Role != "spectra" && file.Role != "features" {
			return file.problem
		}
		if file.problem != nil {
			name := runs.Stem(file.Path)
			if file.Role == "features" {
				name = runOfFeatureList(file.Path)
			}
			file.signals = []*signalSource{{name: name, file: file.Path, problem: file.problem}}
			log.warn(describeFailure(name, file.problem))
		}
		for _, note := range file.notes {
			log.note(note)
		}
		for _, warning := range file.warnings {
			log.warn(warning)
		}
	}
	return checkAnyRunIsLeft(files)
}

// checkAnyRunIsLeft returns the problems of the runs if every run has one.
func checkAnyRunIsLeft(files []*inputFile) error {
	var problems []error
	for _, file := range files {
		for _, source := range file.signals {
			if source.problem == nil {
				return nil
			}
			problems = append(problems, source.problem)
		}
	}
	return errors.Join(problems...)
}

func newOpenStudy(s Settings, files []*inputFile, reader inputReader, plan studyDesign, log *journal) (*openStudy, error) {
	inputs, err := pair(files, log)
	if err != nil {
		return nil, err
	}
	placed, err := plan.place(lists.Map(inputs, func(in *runInput) string { return in.name }), s.WithinGroups, log)
	if err != nil {
		return nil, err
	}
	withCharges, err := haveCharges(inputs, log)
	if err != nil {
		return nil, err
	}
	study := &openStudy{store: reader.store}
	if study.ions, err = reader.ions.sorted(inputs, withCharges); err != nil {
		return nil, err
	}
	if len(study.ions) == 0 {
		return nil, fmt.Errorf("no identification is left of any run: %s", cmp.Or(append(log.notes, "the reports are empty")...))
	}
	study.masses = lists.Map(study.ions, func(i ion) studywide.Ion { return studywide.Ion{MassMH: i.massMH, Charge: i.charge} })
	for _, p := range placed {
		r := &openRun{run: newRun(p.Run, len(study.ions), notSought), input: inputs[p.index]}
		r.addDetails()
		r.ids = r.input.ids
		if r.input.problem != nil {
			r.fail(r.input.problem)
		}
		study.runs = append(study.runs, r)
	}
	return study, nil
}

// haveCharges refuses a mix, since a feature without a charge stands for all charge states together.
func haveCharges(inputs []*runInput, log *journal) (bool, error) {
	with := slices.IndexFunc(inputs, func(in *runInput) bool { return in.problem == nil && in.hasCharges })
	without := slices.IndexFunc(inputs, func(in *runInput) bool { return in.problem == nil && !in.hasCharges })
	switch {
	case with >= 0 && without >= 0:
		return false, fmt.Errorf("the features of %s have charges, and those of %s have none; their intensities cannot be compared",
			inputs[with].file, inputs[without].file)
	case without >= 0:
		log.note("the features have no charges, so each peptide is one ion, written with the charge 1")
	}
	return with >= 0, nil
}

func (r *openRun) fail(cause error) {
	ids := r.ids
	*r.run = *newRun(r.Run, len(r.status), runFailed)
	r.addDetails()
	r.ids = ids
	r.failure = cause
	r.links = studywide.Links{}
}

func (st *openStudy) pairings() []Pairing {
	return lists.Map(st.runs, func(r *openRun) Pairing {
		in := r.input
		return Pairing{Run: r.Name, Sample: r.Sample, Signals: in.file, Identifications: in.reports, Rows: len(in.identifications)}
	})
}

// linkAll gives each run the values of its own identifications. It fails if no run is left.
func (st *openStudy) linkAll(ctx context.Context) error {
	err := inParallel(ctx, len(st.runs), func(i int) error {
		r := st.runs[i]
		if r.failure != nil {
			return nil
		}
		signals, err := r.input.signals.get()
		if err == nil {
			r.link(st.masses, signals)
		}
		return err
	})
	if err != nil || slices.ContainsFunc(st.runs, func(r *openRun) bool { return len(r.links.Own) > 0 }) {
		return err
	}
	var failures []error
	for _, r := range st.runs {
		if r.failure != nil {
			failures = append(failures, fmt.Errorf("run %s: %w", r.Name, r.failure))
		}
	}
	return cmp.Or(errors.Join(failures...), errors.New("no identification has a feature at its mass, charge and time"))
}

func (r *openRun) link(ions []studywide.Ion, signals []studywide.Signal) {
	r.links = studywide.Link(ions, r.input.identifications, signals)
	for _, id := range r.input.identifications {
		r.status[id.Ion] = identifiedNoFeature
	}
	r.identifications = r.count(identifiedNoFeature)
	r.input.identifications = nil
	atFeatures := 0
	for _, o := range slices.Concat(r.links.Own, r.links.OffMass) {
		r.set(o.Ion, &signals[o.Signal], identified)
		if !signals[o.Signal].Extracted && o.Isotope == 0 {
			atFeatures++
		}
	}
	r.alignment.MassByTime = r.links.Calibration.ByTime
	// Most identified ions have a feature. By chance, a few do in any run of a like sample.
	const leastToJudge, leastShare = 10, 0.25
	if r.identifications >= leastToJudge && float64(atFeatures) < leastShare*float64(r.identifications) {
		r.fail(fmt.Errorf("the identifications in %s seem to be from another run than %s: only %d of their %d ions have a feature at "+
			"their mass and time; check the names of the runs, and the unit of the times",
			r.input.reports[0], r.input.file, atFeatures, r.identifications))
	}
}

func (r *openRun) set(ion int32, s *studywide.Signal, from status) {
	r.status[ion] = from
	r.intensity[ion] = s.Intensity
	r.rtMin[ion] = float32(s.RTMin)
	if !s.Extracted {
		r.featureID[ion] = s.ID
	}
}

func (st *openStudy) reportProblems(log *journal) {
	for _, r := range st.runs {
		linked := len(r.links.Own) + len(r.links.OffMass)
		switch {
		case r.failure != nil:
			log.warn(describeFailure(r.Name, r.failure))
			continue
		case r.declined != nil:
			log.warn(fmt.Sprintf("run %s gets no transfers, and keeps its own %d values: %v", r.Name, linked, r.declined))
		case r.borrowed:
			log.warn(fmt.Sprintf("run %s has too few identifications in common with the others, so it borrowed its time model: "+
				"%d of their ions line up with its features by mass", r.Name, r.alignment.Anchors))
		}
		if 2*linked < r.identifications {
			log.warn(fmt.Sprintf("run %s: only %d of its %d identified ions have a feature; check that both files are of this run",
				r.Name, linked, r.identifications))
		}
	}
}

func describeFailure(run string, cause error) string {
	return fmt.Sprintf("run %s failed: %v", run, cause)
}
