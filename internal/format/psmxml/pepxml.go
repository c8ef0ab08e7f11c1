package psmxml

import (
	"cmp"
	"encoding/xml"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// pepXML reads the format of the Trans-Proteomic Pipeline, in which each run has its search's settings before its spectra.
type pepXML struct {
	chemistry
	scorer scorer

	// These belong to the present run.
	run         string
	search      []declared
	decoyPrefix string
}

func newPepXML() *pepXML { return &pepXML{chemistry: newChemistry()} }

type pepXMLSummary struct {
	Residues   []pepXMLDeclared `xml:"aminoacid_modification"`
	Termini    []pepXMLDeclared `xml:"terminal_modification"`
	Parameters params           `xml:"parameter"`
}

type pepXMLDeclared struct {
	Residue         string `xml:"aminoacid,attr"`
	Terminus        string `xml:"terminus,attr"`
	PeptideTerminus string `xml:"peptide_terminus,attr"`
	ProteinTerminus string `xml:"protein_terminus,attr"`
	Difference      number `xml:"massdiff,attr"`
	Variable        string `xml:"variable,attr"`
}

type pepXMLQuery struct {
	Spectrum string      `xml:"spectrum,attr"`
	Index    string      `xml:"index,attr"`
	Mass     number      `xml:"precursor_neutral_mass,attr"`
	Charge   number      `xml:"assumed_charge,attr"`
	Seconds  number      `xml:"retention_time_sec,attr"`
	Mobility number      `xml:"ion_mobility,attr"`
	InverseK number      `xml:"inverse_reduced_ion_mobility,attr"`
	FAIMS    number      `xml:"compensation_voltage,attr"`
	Hits     []pepXMLHit `xml:"search_result>search_hit"`
}

type pepXMLHit struct {
	pepXMLProtein
	Rank      number          `xml:"hit_rank,attr"`
	Peptide   string          `xml:"peptide,attr"`
	Mass      number          `xml:"calc_neutral_pep_mass,attr"`
	Rejected  string          `xml:"is_rejected,attr"`
	CrossLink string          `xml:"xlink_type,attr"`
	Others    []pepXMLProtein `xml:"alternative_protein"`
	Mods      pepXMLMods      `xml:"modification_info"`
	Scores    params          `xml:"search_score"`
	Analyses  []struct {
		Prophet  pepXMLProbability `xml:"peptideprophet_result"`
		IProphet pepXMLProbability `xml:"interprophet_result"`
	} `xml:"analysis_result"`
}

type pepXMLProtein struct {
	Protein string `xml:"protein,attr"`
	Before  string `xml:"peptide_prev_aa,attr"`
	After   string `xml:"peptide_next_aa,attr"`
}

// pepXMLMods has total masses: those of residues with their modifications, and of termini with their H or OH.
type pepXMLMods struct {
	NTerminus number `xml:"mod_nterm_mass,attr"`
	CTerminus number `xml:"mod_cterm_mass,attr"`
	Residues  []struct {
		Position number `xml:"position,attr"`
		Mass     number `xml:"mass,attr"`
	} `xml:"mod_aminoacid_mass"`
}

type pepXMLProbability struct {
	Value string `xml:"probability,attr"`
}

func (p *pepXML) element(document *text.XML, start xml.StartElement) ([]match, error) {
	switch start.Name.Local {
	case "msms_run_summary":
		p.run = runOfPath(attribute(start, "base_name"))
		p.search, p.decoyPrefix = nil, ""
	case "search_summary":
		var summary pepXMLSummary
		if err := document.Decode(&summary, start); err != nil {
			return nil, err
		}
		return nil, p.declare(summary)
	case "spectrum_query":
		var query pepXMLQuery
		if err := document.Decode(&query, start); err != nil {
			return nil, err
		}
		return p.matches(query)
	}
	return nil, nil
}

var pepXMLEnds = map[string]chem.Place{"n": chem.NTerm, "c": chem.CTerm}

func (p *pepXML) declare(summary pepXMLSummary) error {
	p.decoyPrefix = summary.Parameters.text("decoy_prefix", "decoy-prefix")
	for _, mod := range slices.Concat(summary.Residues, summary.Termini) {
		d := declared{
			place:    pepXMLEnds[strings.ToLower(mod.Terminus)],
			residues: mod.Residue,
			end:      pepXMLEnds[strings.ToLower(mod.PeptideTerminus)],
			mass:     mod.Difference.value,
			fixed:    strings.EqualFold(mod.Variable, "N"),
		}
		// For a terminus, N means no. For a residue, it means the protein's N-terminus.
		if d.place != chem.OnResidue {
			d.ofProtein = isTrue(mod.ProteinTerminus)
		} else if end, ok := pepXMLEnds[mod.ProteinTerminus]; ok {
			d.end, d.ofProtein = end, true
		}
		if err := checkModMass(d.mass); err != nil {
			return err
		}
		if d.place != chem.OnResidue || d.residues != "" {
			p.search = append(p.search, d)
		}
	}
	if len(p.search) > maxDeclared {
		return errManyDeclared
	}
	return nil
}

// spectrumTitle matches RUN.SCAN.SCAN.CHARGE.
var spectrumTitle = lazyregexp.New(`^(.+)\.\d+\.\d+\.\d+$`)

func (p *pepXML) matches(query pepXMLQuery) (matches []match, err error) {
	s := spectrum{
		run:      p.run,
		id:       cmp.Or(query.Spectrum, query.Index),
		time:     query.Seconds.dividedBy(60),
		mobility: query.Mobility.or(query.InverseK).positive(),
		faims:    query.FAIMS,
	}
	if s.run == "" {
		if parts := spectrumTitle().FindStringSubmatch(query.Spectrum); parts != nil {
			s.run = runOfPath(parts[1])
		}
	}
	for i, hit := range query.Hits {
		m := match{
			spectrum:   s,
			rank:       int(hit.Rank.positive().or(known(float64(i + 1))).value),
			charge:     query.Charge,
			calculated: hit.Mass.positive(),
			observed:   query.Mass.positive(),
			places:     p.places(hit),
			rejected:   isTrue(hit.Rejected),
		}
		form, err := p.form(hit)
		if err != nil {
			return nil, err
		}
		p.spell(&m, form, p.search)
		if err := p.scorer.read(&m, hit.allScores()); err != nil {
			return nil, err
		}
		matches = append(matches, m)
	}
	return matches, nil
}

func (hit *pepXMLHit) allScores() params {
	all := hit.Scores
	for _, analysis := range hit.Analyses {
		all = append(all,
			param{Name: prophetProbability, Value: analysis.Prophet.Value},
			param{Name: iProphetProbability, Value: analysis.IProphet.Value})
	}
	return all
}

func (p *pepXML) places(hit pepXMLHit) (places []place) {
	for _, protein := range append([]pepXMLProtein{hit.pepXMLProtein}, hit.Others...) {
		name := firstWord(protein.Protein)
		hasPrefix := p.decoyPrefix != "" && strings.HasPrefix(name, p.decoyPrefix)
		places = append(places, place{
			protein: name,
			before:  flank(protein.Before),
			after:   flank(protein.After),
			decoy:   hasPrefix || protname.IsDecoy(name),
		})
	}
	return places
}

var errCrossLinks = errors.New("the file has cross-linked peptides, which are not read")

func (p *pepXML) form(hit pepXMLHit) (*chem.Form, error) {
	if hit.CrossLink == "xl" || hit.CrossLink == "loop" {
		return nil, errCrossLinks
	}
	f, err := newForm(hit.Peptide)
	if err != nil {
		return nil, err
	}
	err = cmp.Or(p.addTotal(f, 0, hit.Mods.NTerminus), p.addTotal(f, int32(len(f.Seq))+1, hit.Mods.CTerminus))
	if err != nil {
		return nil, err
	}
	for _, mod := range hit.Mods.Residues {
		if !mod.Position.known || !mod.Mass.known {
			return nil, errors.New("a <mod_aminoacid_mass> lacks its position or its mass")
		}
		slot, err := slotAt(mod.Position.value, f)
		if err != nil {
			return nil, err
		}
		if err := p.addTotal(f, slot, mod.Mass); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// addTotal adds the modifications that give a slot its total mass.
func (p *pepXML) addTotal(f *chem.Form, slot int32, total number) error {
	if !total.known || total.value == 0 {
		return nil
	}
	if err := checkModMass(total.value); err != nil {
		return err
	}
	for _, mass := range p.differences(f, slot, total.value) {
		f.Placed = append(f.Placed, chem.Placed{Slot: slot, Mod: p.byMass(mass, f, slot)})
	}
	return nil
}

// roundedTotal is how far a total may be off, since some writers give it with two decimals.
const roundedTotal = 0.006

// differences returns the masses of the modifications in a slot. The search's own are more exact than a total, and
// they show when that is the sum of a fixed and a variable one.
func (p *pepXML) differences(f *chem.Form, slot int32, total float64) []float64 {
	difference := total - chem.BareMass(f.Seq, slot).Daltons()
	if math.Abs(difference) < sameMod {
		return nil
	}
	if p.usual(difference, f, slot) != nil {
		return []float64{difference}
	}
	atEnds := place{before: "-", after: "-"}
	possible := slices.DeleteFunc(slices.Clone(p.search), func(d declared) bool { return !d.fits(f, slot, atEnds) })
	weighs := func(mass float64) int {
		return slices.IndexFunc(possible, func(d declared) bool { return math.Abs(d.mass-mass) <= roundedTotal })
	}
	if i := weighs(difference); i >= 0 {
		return []float64{possible[i].mass}
	}
	if fixed := slices.IndexFunc(possible, func(d declared) bool { return d.fixed }); fixed >= 0 {
		if i := weighs(difference - possible[fixed].mass); i >= 0 {
			return []float64{possible[fixed].mass, possible[i].mass}
		}
	}
	// Some writers give a terminus its modification alone.
	if i := weighs(total); i >= 0 && possible[i].place != chem.OnResidue {
		return []float64{possible[i].mass}
	}
	return []float64{difference}
}
