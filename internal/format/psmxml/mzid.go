package psmxml

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// mzIdentML reads versions 1.1 to 1.3 of the PSI's format. That lists proteins and peptides first, and
// its spectra refer to them, so these are held in memory while the spectra stream past.
type mzIdentML struct {
	chemistry
	scorer scorer
	held   heldBytes

	// These are found by their ids.
	proteins  map[string]string
	peptides  map[string]*chem.Form
	evidences map[string]mzidEvidence
	runs      map[string]string

	search []declared
	// hasThreshold says that passThreshold means something. Comet, which has none, fails every match.
	hasThreshold bool
}

func newMzIdentML() *mzIdentML {
	return &mzIdentML{
		chemistry: newChemistry(),
		proteins:  map[string]string{},
		peptides:  map[string]*chem.Form{},
		evidences: map[string]mzidEvidence{},
		runs:      map[string]string{},
	}
}

// maxHeld bounds the memory for what spectra refer to.
const maxHeld = 8 << 30

// heldBytes estimates that memory.
type heldBytes int64

// add counts an entry of a map, with texts of some size.
func (h *heldBytes) add(size int) error {
	const entrySize = 250
	*h += heldBytes(entrySize + size)
	if *h > maxHeld {
		return fmt.Errorf("the file's proteins and peptides need over %d GB of memory; export fewer runs at a time", maxHeld>>30)
	}
	return nil
}

type mzidEvidence struct {
	peptide string
	place
}

type mzidResult struct {
	Spectrum string     `xml:"spectrumID,attr"`
	Run      string     `xml:"spectraData_ref,attr"`
	Items    []mzidItem `xml:"SpectrumIdentificationItem"`
	mzidParams
}

type mzidItem struct {
	Rank       number `xml:"rank,attr"`
	Charge     number `xml:"chargeState,attr"`
	Observed   number `xml:"experimentalMassToCharge,attr"`
	Calculated number `xml:"calculatedMassToCharge,attr"`
	Peptide    string `xml:"peptide_ref,attr"`
	Passes     string `xml:"passThreshold,attr"`
	Evidences  []struct {
		ID string `xml:"peptideEvidence_ref,attr"`
	} `xml:"PeptideEvidenceRef"`
	mzidParams
}

type mzidParams struct {
	Terms params `xml:"cvParam"`
	Own   params `xml:"userParam"`
}

func (p mzidParams) all() params { return slices.Concat(p.Terms, p.Own) }

func (z *mzIdentML) element(document *text.XML, start xml.StartElement) ([]match, error) {
	id := attribute(start, "id")
	switch start.Name.Local {
	case "DBSequence":
		z.proteins[id] = firstWord(attribute(start, "accession"))
		return nil, z.held.add(len(id) + len(attribute(start, "accession")))
	case "Peptide":
		return nil, z.readPeptide(document, start)
	case "PeptideEvidence":
		return nil, z.readEvidence(start)
	case "SpectrumIdentificationProtocol":
		return nil, z.readProtocol(document, start)
	case "SpectraData":
		z.runs[id] = cmp.Or(runOfLocation(attribute(start, "location")), runOfPath(attribute(start, "name")))
		return nil, z.held.add(len(id) + len(z.runs[id]))
	case "SpectrumIdentificationResult":
		var result mzidResult
		if err := document.Decode(&result, start); err != nil {
			return nil, err
		}
		return z.matches(result)
	}
	return nil, nil
}

// runOfLocation takes a path or a URI. Nothing is ever opened by it.
func runOfLocation(location string) string {
	if plain, err := url.PathUnescape(location); err == nil {
		location = plain
	}
	return runOfPath(location)
}

func undefined(kind, id string) error {
	return fmt.Errorf("the file refers to the <%s> %.80q, but has not defined it", kind, id)
}

func (z *mzIdentML) readEvidence(start xml.StartElement) error {
	protein, ok := z.proteins[attribute(start, "dBSequence_ref")]
	if !ok {
		return undefined("DBSequence", attribute(start, "dBSequence_ref"))
	}
	position, err := parseNumber("start", attribute(start, "start"))
	if err != nil {
		return err
	}
	evidence := mzidEvidence{peptide: attribute(start, "peptide_ref"), place: place{
		protein: protein,
		before:  flank(attribute(start, "pre")),
		after:   flank(attribute(start, "post")),
		start:   position.positive(),
		decoy:   isTrue(attribute(start, "isDecoy")) || protname.IsDecoy(protein),
	}}
	id := attribute(start, "id")
	z.evidences[id] = evidence
	return z.held.add(len(id) + len(evidence.peptide))
}

func (z *mzIdentML) matches(result mzidResult) (matches []match, err error) {
	run, ok := z.runs[result.Run]
	if !ok {
		return nil, undefined("SpectraData", result.Run)
	}
	renumber(result.Items)
	for _, item := range result.Items {
		m := match{
			spectrum:   spectrum{run: run, id: result.Spectrum},
			rank:       int(item.Rank.value),
			charge:     item.Charge,
			calculated: neutralMass(item.Calculated, item.Charge),
			observed:   neutralMass(item.Observed, item.Charge),
			rejected:   z.hasThreshold && item.Passes != "" && !isTrue(item.Passes),
		}
		ofSpectrum := slices.Concat(result.all(), item.all())
		if err := cmp.Or(z.readPeptideOf(&m, item), readTime(&m.spectrum, ofSpectrum), z.scorer.read(&m, item.all())); err != nil {
			return nil, err
		}
		if m.mobility, m.faims, err = ofSpectrum.ionSeparation(); err != nil {
			return nil, err
		}
		matches = append(matches, m)
	}
	return matches, nil
}

// renumber makes ranks count from 1. OpenMS counts from 0, or gives 0 to all.
func renumber(items []mzidItem) {
	if !slices.ContainsFunc(items, func(item mzidItem) bool { return item.Rank.value < 1 }) {
		return
	}
	slices.SortStableFunc(items, func(a, b mzidItem) int { return cmp.Compare(a.Rank.value, b.Rank.value) })
	for i := range items {
		items[i].Rank = known(float64(i + 1))
	}
}

// readPeptideOf follows the references of an item to its proteins and its peptide.
func (z *mzIdentML) readPeptideOf(m *match, item mzidItem) error {
	peptide := item.Peptide
	for _, reference := range item.Evidences {
		evidence, ok := z.evidences[reference.ID]
		if !ok {
			return undefined("PeptideEvidence", reference.ID)
		}
		m.places = append(m.places, evidence.place)
		peptide = cmp.Or(peptide, evidence.peptide)
	}
	form, ok := z.peptides[peptide]
	if !ok {
		return undefined("Peptide", peptide)
	}
	z.spell(m, form, z.search)
	return nil
}

// timeInSeconds is the one term for a time whose name gives the unit.
const timeInSeconds = "MS:1001114"

func readTime(s *spectrum, all params) (err error) {
	p := all.find("MS:1000016", "MS:1000894", timeInSeconds, "MS:1000826", "scan start time", "retention time")
	if p == nil {
		return nil
	}
	if s.time, err = parseTime(p); err != nil {
		return err
	}
	switch unit := strings.ToLower(p.UnitName); {
	case p.UnitAccession == "UO:0000031" || strings.HasPrefix(unit, "min"):
	case p.UnitAccession == "UO:0000010" || strings.HasPrefix(unit, "sec") || unit == "s" || p.Accession == timeInSeconds:
		s.time = s.time.dividedBy(60)
	case p.UnitAccession == "":
		s.timeLacksUnit = true
	default:
		return fmt.Errorf("a retention time has the unit %.20s; expected seconds or minutes", p.UnitAccession)
	}
	return nil
}

// parseTime takes the middle of a range, which Mascot gives for summed spectra.
func parseTime(p *param) (number, error) {
	time, err := parseNumber(p.Name, p.Value)
	if err == nil {
		return time, nil
	}
	from, to, _ := strings.Cut(p.Value, "-")
	first, _ := parseNumber(p.Name, from)
	last, _ := parseNumber(p.Name, to)
	if !first.known || !last.known {
		return time, err
	}
	return known(first.value/2 + last.value/2), nil
}
