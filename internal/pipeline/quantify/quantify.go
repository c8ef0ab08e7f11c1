// Package quantify takes a label-free study from its runs to a table of proteins by samples.
//
// Run has the steps in order. The first half, from files to the intensity of each ion in each run, is in measure.go,
// and a table of ions can take its place. The second half, from ions to proteins, is in proteins.go.
package quantify

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// Tools are what the steps need from the command.
type Tools struct {
	Fleet job.Fleet
	// Host is needed only for an enzyme that is a plugin.
	Host *plugin.Host
	// Build identifies this pepfleet. Spectra that another build has read are read again.
	Build  string
	TmpDir string
	// Paired is told which files make up each run, before any long work. Warn is told of each warning as it arises.
	Paired func([]Pairing)
	Warn   func(string)
}

// journal keeps what the summary and the report repeat. It is for one goroutine.
type journal struct {
	warnings, notes []string
	tell            func(string)
}

func (j *journal) warn(message string) {
	if !slices.Contains(j.warnings, message) {
		j.warnings = append(j.warnings, message)
		j.tell(message)
	}
}

func (j *journal) note(message string) {
	if !slices.Contains(j.notes, message) {
		j.notes = append(j.notes, message)
	}
}

// Run quantifies a study, and saves it in a folder. A run that fails is in the summary, and is no error while another succeeds.
func Run(ctx context.Context, s Settings, path string, tools Tools) (*Summary, error) {
	if err := checkPaths(ctx, s.Inputs()); err != nil {
		return nil, err
	}
	dir, err := outdir.Open(ctx, path, layout())
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	log := &journal{tell: tools.Warn}
	plan, err := readDesign(s.Design, log)
	if err != nil {
		return nil, err
	}
	var database proteome.Database
	if len(s.Fasta) > 0 {
		if database, err = proteome.ReadDatabase(ctx, s.Fasta, true, log.warn); err != nil {
			return nil, err
		}
	}

	var measured *measurements
	if len(s.Ions) > 0 {
		measured, err = readIonTables(ctx, s, plan, log)
	} else {
		measured, err = measure(ctx, s, plan, path, tools, log)
	}
	if err != nil {
		return nil, err
	}

	groups := groupProteins(measured, database, log)
	result, err := estimateProteins(ctx, s, measured, groups, database, tools, log)
	if err != nil {
		return nil, err
	}
	checks := reviewRuns(result, log)
	summary := summarise(s, result, log)
	return summary, dir.Write(ctx, filesOf(s, result, checks, summary))
}
