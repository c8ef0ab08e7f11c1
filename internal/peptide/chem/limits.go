package chem

import "fmt"

const (
	// maxForms is the most forms of one peptide that are listed. That many fill gigabytes, so more are a mistake.
	maxForms = 100_000_000
	// maxCountSets bounds the forms that ByCounts holds in memory.
	maxCountSets = 100_000
)

var (
	errTooManyForms     = fmt.Errorf("there are over %d million forms; lower --max-mods, or ask for --count", maxForms/1_000_000)
	errTooManyCountSets = fmt.Errorf("there are over %d sets of modifications for one peptide; lower --max-mods", maxCountSets)
)

// CheckListable says, just after Begin, whether there are too many forms to go through.
func (p *Placer) CheckListable() error {
	uncapped := 1.0
	for _, s := range p.open {
		uncapped *= float64(1 + len(s.choices))
	}
	if uncapped <= maxForms || p.ByCounts {
		return nil
	}
	if total, ok := p.total(); !ok || total > maxForms {
		return errTooManyForms
	}
	return nil
}

// CheckListable says whether there are too many forms for All.
func (v *Variants) CheckListable() error {
	if err := v.rewind(); err != nil {
		return err
	}
	return v.placer.CheckListable()
}
